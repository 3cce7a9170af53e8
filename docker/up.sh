#!/bin/sh
# Build and start Truespan with Docker Compose. The first run generates the secrets.
# Arguments go to `docker compose up`.
set -eu
cd "$(dirname "$0")"

secret() {
    od -An -N24 -tx1 /dev/urandom | tr -d ' \n'
}

# Lines that exist are kept: the database has its password, and each key owns its auctions.
ensure() {
    if ! grep -q "^$1=" .env; then
        [ -z "$(tail -c 1 .env)" ] || echo >>.env
        echo "$1=$2" >>.env
    fi
}

if ! docker compose version >/dev/null 2>&1; then
    echo "up.sh: needs Docker with the Compose plugin; install it so that 'docker compose' runs" >&2
    exit 1
fi

touch .env
chmod 600 .env
ensure COMPOSE_PROJECT_NAME truespan
ensure TRUESPAN_API_KEYS "$(secret)"
ensure POSTGRES_PASSWORD "$(secret)"

docker compose up --build --detach --wait "$@"

echo "Truespan is ready at http://$(docker compose port api 8000)"
echo "Its API key is TRUESPAN_API_KEYS in $PWD/.env"
