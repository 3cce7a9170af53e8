// Edits the corners of the convex function f. The first is at load 0.

import { fill } from "../shared/dom.js";
import { atLeast, numberField } from "../shared/number-field.js";
import { button, fields, hint, row, stack } from "../shared/widgets.js";

const EXAMPLE = [
  ["0", "0"],
  ["100", "100"],
  ["200", "400"],
];

/** Its `value` is the typed text of each point's load and cost. */
export function pointsEditor() {
  const lines = stack();
  let points = [];

  function add(texts = []) {
    const place = points.length + 1;
    const point = ["load", "cost"].map((name, at) =>
      numberField(`Point ${place}: ${name}`, {
        value: texts[at],
        required: true,
        readonly: place === 1 && name === "load",
        fault: atLeast(0),
      }),
    );
    points.push(point);
    lines.append(fields(point.map(({ element }) => element)));
    return point[0].input;
  }

  function removeLast() {
    if (points.length <= 2) return;
    points.pop();
    lines.lastChild.remove();
  }

  EXAMPLE.forEach((texts) => add(texts));
  return {
    element: stack(
      hint("The cost of a load runs straight from point to point, and its slope may never fall."),
      lines,
      row(
        button("Add a point", "quiet small", () => add().focus()),
        button("Remove the last", "quiet small", removeLast),
      ),
    ),
    read: () => points.map(([load, cost]) => ({ load: load.read(), cost: cost.read() })),
    get value() {
      return points.map((point) => point.map(({ input }) => input.value));
    },
    set value(typed) {
      points = [];
      fill(lines);
      typed.forEach((texts) => add(texts));
    },
  };
}
