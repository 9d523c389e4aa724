// What the browser remembers. Without storage, it lasts until the page is reloaded.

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
     * For changes by other tabs.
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
