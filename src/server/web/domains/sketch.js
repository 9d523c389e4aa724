// Sketches have few tiles, so a gallery can show them on small cards.

/** @type {import("../types.js").DomainOps} */
export const sketch = { hasSmallCards: true };
