// This file keeps values in the browser: `lasting` across visits and tabs, and `thisTab` until the
// tab closes. If the browser refuses to store a value, it is kept until the page is reloaded.

/** @param {() => Storage} open */
function memoryIn(open) {
  /** @type {Map<string, string>} */
  const unstored = new Map();
  return {
    /** @template T @param {string} key @param {T} otherwise @returns {T} */
    get(key, otherwise) {
      try {
        return JSON.parse(unstored.get(key) ?? open().getItem(`mlqd.${key}`) ?? "") ?? otherwise;
      } catch {
        return otherwise;
      }
    },
    /**
     * Calls `onChange` whenever another tab changes the key's value.
     * @param {string} key
     * @param {() => void} onChange
     * @param {AbortSignal} signal
     */
    watch(key, onChange, signal) {
      addEventListener("storage", (event) => event.key === `mlqd.${key}` && onChange(), { signal });
    },
    /** @param {string} key @param {unknown} value */
    set(key, value) {
      const text = JSON.stringify(value);
      try {
        open().setItem(`mlqd.${key}`, text);
        unstored.delete(key);
      } catch {
        unstored.set(key, text);
      }
    },
  };
}

export const lasting = memoryIn(() => localStorage);
export const thisTab = memoryIn(() => sessionStorage);
