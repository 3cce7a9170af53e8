// When the work is due, and the unit of time that the deadline and the speeds share.

import { fill, h } from "../shared/dom.js";
import { numberField } from "../shared/number-field.js";
import { singular } from "../shared/nouns.js";
import { unitsOf } from "../shared/units.js";
import { card, field, fields, notice, suggestions } from "../shared/widgets.js";

const COMMON_UNITS = ["second", "minute", "hour", "day", "working day", "week", "month"];

/** `labels()` gives the unit of work. `show(applies, warning)` hides the card if it does not apply. */
export function deadlineCard(labels) {
  const choices = suggestions(COMMON_UNITS);
  const unit = h("input", {
    list: choices.id,
    maxlength: 100,
    autocapitalize: "off",
    placeholder: "Such as day",
  });
  const timeUnit = () => singular(unit.value.trim()) || undefined;
  const deadline = numberField("Deadline for the work", {
    advice: "No bidder gets more than it can do by then.",
    placeholder: "None",
    inWords(value) {
      const { duration, pace } = unitsOf({ ...labels(), time_unit: timeUnit() });
      return `${duration(value)}, with speeds in ${pace}`;
    },
  });
  const warning = notice("warn");
  const element = card(
    "Deadline",
    fields(
      deadline.element,
      field("Unit of time", unit, "Bidders state their speed per this unit."),
    ),
    warning,
    choices,
  );
  const isSet = () => deadline.input.value.trim() !== "";

  function show(applies, text) {
    element.hidden = unit.disabled = deadline.input.disabled = !applies;
    unit.required = isSet();
    deadline.refresh();
    fill(warning, text);
  }

  return {
    element,
    controls: { deadline: deadline.input, time_unit: unit },
    show,
    isSet,
    timeUnit,
    peek: deadline.peek,
  };
}
