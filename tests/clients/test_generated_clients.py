"""The examples in examples/ run an auction on a live service through each generated client."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig

import pytest

from tests.core.best_value.tenders import EXAMPLE
from tests.support.processes import require_binary
from tests.support.rounds import Round
from tests.support.service import CHECKOUT, KEYS

# South takes all 9.5 up to a bid of 10/19, then 7 up to 2, then 2.5 up to 7.6:
# 9.5 x 10/19 + 7 x (2 - 10/19) + 2.5 x 5.6 = 557/19.
PAYMENTS = {"north": 0, "south": pytest.approx(557 / 19, rel=1e-12)}
TSC = ["node_modules/.bin/tsc", "--strict", "--module", "nodenext", "--target", "es2022"]


def call(*command, cwd=None, **variables):
    environment = os.environ | {"NO_PROXY": "127.0.0.1"} | variables
    return subprocess.run(
        command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=600
    )


def output_of(*command, **options):
    done = call(*command, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def generate(language, folder):
    script = CHECKOUT / "scripts" / "generate_clients.py"
    return call(sys.executable, script, "--only", language, "--output", folder)


def generated(language, folder):
    done = generate(language, folder)
    assert done.returncode == 0, done.stdout + done.stderr
    return folder / language


@pytest.fixture(scope="module")
def python_client(tmp_path_factory):
    return generated("python", tmp_path_factory.mktemp("clients"))


@pytest.fixture(scope="module")
def typescript_client(tmp_path_factory):
    require_binary("npm")
    return generated("typescript", tmp_path_factory.mktemp("clients"))


def test_the_python_client_runs_an_auction_and_parses_a_refusal(python_client, keyed_server):
    command = (sys.executable, CHECKOUT / "examples" / "client.py", keyed_server.url)
    path = str(python_client)
    assert json.loads(output_of(*command, PYTHONPATH=path, TRUESPAN_API_KEY=KEYS[0])) == PAYMENTS
    refused = call(*command, PYTHONPATH=path, TRUESPAN_API_KEY="wrong")
    assert "Problem(" in refused.stderr
    assert "status=401" in refused.stderr


def test_the_python_client_downloads_a_result(python_client, server):
    sealed = Round(server.client).with_bids()
    program = f"""
import openpyxl
from truespan_client import Client
from truespan_client.api.auctions import get_awards_csv, get_result_xlsx
asked = {{"id": "{sealed.close().json()["id"]}", "client": Client("{server.url}")}}
book = openpyxl.load_workbook(get_result_xlsx.sync(**asked).payload)
print(book["Awards"]["A3"].value, get_awards_csv.sync(**asked).splitlines()[2][:7])
"""
    printed = output_of(sys.executable, "-c", program, PYTHONPATH=str(python_client))
    assert printed.split() == ["south", '"south"']


def test_the_python_client_takes_the_buyers_terms(python_client, server):
    program = f"""
from truespan_client import Client
from truespan_client.api.auctions import create_auction
from truespan_client.models import AuctionRequest, Bid, Job, LeastCostObjective
body = AuctionRequest(
    jobs=[Job("long", 9), Job("short", 2)],
    bids=[Bid("north", cost=2, speed=1, capacity=5), Bid("south", cost=3, capacity=20)],
    objective=LeastCostObjective("least_cost", deadline=8),
    reserve_cost=5,
    max_winners=1,
)
result = create_auction.sync(client=Client("{server.url}"), body=body, prefer="wait=120").result
print(*result.unassigned, result.price_cap, result.allocations[1].left_out)
"""
    printed = output_of(sys.executable, "-c", program, PYTHONPATH=str(python_client))
    assert printed.split() == ["long", "3.0", "max_winners"]


def test_the_python_client_runs_a_tender_with_price_tables(python_client, server):
    program = f"""
from truespan_client import Client
from truespan_client.api.auctions import create_auction
from truespan_client.models import AuctionRequest, Bid, Job, BestValueObjective
body = AuctionRequest.from_dict({EXAMPLE | {"bidder_terms": {"north": {"handicap": 1.25}}}!r})
assert isinstance(body.objective, BestValueObjective) and body.bids[1].prices["French"] == 1
result = create_auction.sync(client=Client("{server.url}"), body=body, prefer="wait=120").result
print(result.max_gain, result.allocations[0].value_without, result.allocations[0].payment)
"""
    printed = output_of(sys.executable, "-c", program, PYTHONPATH=str(python_client))
    assert printed.split() == ["0.0", "24.0", "14.4"]


@pytest.mark.slow
def test_the_python_client_has_every_operation(python_client):
    paths = json.loads((CHECKOUT / "openapi" / "openapi.json").read_text())["paths"]
    operations = {each["operationId"] for methods in paths.values() for each in methods.values()}
    modules = {path.stem for path in python_client.glob("truespan_client/api/*/*.py")}
    assert modules - {"__init__"} == operations


@pytest.mark.slow
def test_the_python_generator_needs_no_configuration(tmp_path):
    document = CHECKOUT / "openapi" / "openapi.json"
    generator = [sys.executable, "-m", "openapi_python_client", "generate", "--fail-on-warning"]
    path = os.pathsep.join([sysconfig.get_path("scripts"), os.environ["PATH"]])  # It calls ruff.
    output_of(*generator, f"--path={document}", cwd=tmp_path, PATH=path)
    assert list(tmp_path.rglob("get_result_xlsx.py"))


def test_the_typescript_types_run_an_auction(typescript_client, keyed_server):
    shutil.copy(CHECKOUT / "examples" / "client.ts", typescript_client)
    output_of(*TSC, "client.ts", cwd=typescript_client)
    script = (
        'import { payments } from "./client.js";'
        "console.log(JSON.stringify(await payments(...process.argv.slice(1))));"
    )
    command = ("node", "--input-type=module", "--eval", script, keyed_server.url, KEYS[0])
    assert json.loads(output_of(*command, cwd=typescript_client)) == PAYMENTS


def test_the_typescript_types_run_a_tender_with_price_tables(typescript_client, server):
    example = (CHECKOUT / "examples" / "client.ts").read_text()
    imports = [line for line in example.splitlines() if line.startswith("import ")]
    program = f"""
const client = createClient<paths>({{ baseUrl: "{server.url}" }});
const {{ data }} = await client.POST("/v1/auctions", {{
  body: {json.dumps(EXAMPLE)},
  params: {{ header: {{ Prefer: "wait=120" }} }},
}});
console.log(data?.result?.max_gain, data?.result?.allocations[0]?.value_without);
"""
    (typescript_client / "tender.ts").write_text("\n".join([*imports, program]))
    output_of(*TSC, "tender.ts", cwd=typescript_client)
    assert output_of("node", "tender.js", cwd=typescript_client).split() == ["0", "24"]


def test_the_typescript_types_refuse_a_wrong_request(typescript_client):
    example = (CHECKOUT / "examples" / "client.ts").read_text()
    (typescript_client / "wrong.ts").write_text(example.replace("size: 7", 'size: "7"'))
    refused = call(*TSC, "--noEmit", "--skipLibCheck", "wrong.ts", cwd=typescript_client)
    assert "Type 'string' is not assignable to type 'number'" in refused.stdout


def test_a_folder_of_the_users_own_is_not_replaced(tmp_path):
    own = tmp_path / "python" / "mine.py"
    own.parent.mkdir()
    own.write_text("kept")
    assert "was not made by this script" in generate("python", tmp_path).stderr
    assert own.read_text() == "kept"
