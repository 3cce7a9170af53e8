// Values that the browser keeps. Where it will not, they last until the page is left.

function shelf(storage) {
  const unstored = new Map();
  return {
    get(name) {
      if (unstored.has(name)) return unstored.get(name);
      try {
        return JSON.parse(storage().getItem(`truespan.${name}`));
      } catch {
        return null;
      }
    },
    /** Null erases the value. Returns whether the browser has stored it. */
    set(name, value) {
      try {
        storage().removeItem(`truespan.${name}`);
        if (value !== null) storage().setItem(`truespan.${name}`, JSON.stringify(value));
        unstored.delete(name);
        return true;
      } catch {
        unstored.set(name, value);
        return false;
      }
    },
  };
}

/** Outlives a reload, but not the tab. */
export const tabStorage = shelf(() => sessionStorage);
/** Shared by this browser's tabs, and kept when they close. */
export const browserStorage = shelf(() => localStorage);
