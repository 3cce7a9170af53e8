// The buyer's calls. When the service wants an API key, asks for one and keeps it for this tab.

import { h } from "../shared/dom.js";
import { bodyOf, send } from "../shared/http.js";
import { ask, field, notice } from "../shared/widgets.js";

const KEY = "truespan.key";
const forget = document.querySelector("#forget-key");
let asking = null;

forget.hidden = !sessionStorage.getItem(KEY);
forget.addEventListener("click", () => {
  sessionStorage.clear();
  location.reload();
});

async function askForKey(refused) {
  const input = h("input", {
    type: "password",
    required: true,
    autocomplete: "off",
    pattern: "[ -~]+",
  });
  const advice = "The service's operator has it. It is kept until you close this tab.";
  const body = [
    refused && notice("error", "That key was not accepted."),
    field("API key", input, advice),
  ];
  const agreed = await ask(
    "This service needs an API key",
    h("div", { class: "stack" }, body),
    "Continue",
  );
  if (agreed) sessionStorage.setItem(KEY, input.value.trim());
  else sessionStorage.removeItem(KEY);
  forget.hidden = !agreed;
  return agreed;
}

export async function request(method, path, options) {
  for (;;) {
    const token = sessionStorage.getItem(KEY);
    try {
      return await send(method, path, { ...options, token });
    } catch (error) {
      if (error.status !== 401) throw error;
      if (token !== sessionStorage.getItem(KEY)) continue;
      asking ??= askForKey(Boolean(token)).finally(() => (asking = null));
      if (!(await asking))
        throw new Error("This service needs an API key. Try again to enter one.");
    }
  }
}

export const call = async (method, path, options) => bodyOf(await request(method, path, options));
