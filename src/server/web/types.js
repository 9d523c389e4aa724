// This file declares what the routes answer, what a page is given, and what a domain may override.
// Only the type checker reads it.

/**
 * @typedef {{name: string, glyph: string, colour: string, picture: string}} Tile
 * @typedef {{name: string, glyph: string, colour?: string, passable?: boolean, marker?: boolean,
 *   opened_by?: string}} DefinedTile
 * @typedef {Record<string, any>} Rule
 * @typedef {{name: string, width: number, height: number, tiles: DefinedTile[],
 *   constraints: Rule[], examples: string[][], [key: string]: any}} Definition
 * @typedef {{name: string, scale: number, unit: string}} Feature
 * @typedef {{id: string, kind: string, width: number, height: number, tiles: Tile[],
 *   features: Feature[], axes: string[], definition: Definition, border?: string,
 *   ops: DomainOps}} Domain
 * @typedef {{id: string, domain: string, shipped: boolean, has_file: boolean,
 *   ranges: Record<string, number[]> | null}} Model
 * @typedef {{first_domain: string, domains: Domain[], models: Model[]}} Overview
 *
 * @typedef {"hand" | "generated" | "mixed"} Origin
 * @typedef {{level: any, name?: string}} HasLevel
 * @typedef {HasLevel & {picture: string, path?: number[][]}} Pictured
 * @typedef {{feasible: boolean, problems: string[], features: Record<string, number> | null}}
 *   Verdict
 * @typedef {Pictured & Verdict} Card
 * @typedef {Card & {cell: number, figures: Record<string, number>}} Elite
 *
 * @typedef {{cell: number, ranges?: Record<string, number[]>, reached?: boolean}} Cell
 * @typedef {Pictured & {id: number, domain: string, name: string, author: string, origin: Origin,
 *   created: string, cell: Cell, is_elite: boolean, votes: number, challenge: number,
 *   design: number, score: number}} Entry
 *
 * @typedef {{id: string, domain: string, is_file: boolean, algorithm: string, evaluations: number,
 *   elites: number, cells: number, has_objectives: boolean, axes: string[], figures: string[],
 *   window: number[][] | null}} Archive
 * @typedef {{figure: string, bins: number, low: number, high: number}} Axis
 * @typedef {{x: number, y: number, cell: number, elites: number, value: number}} Square
 * @typedef {{x: Axis, y: Axis, colour: string, squares: Square[]}} HeatMap
 */

/**
 * A page is given a Visit, whose signal aborts when the user leaves that page.
 * @typedef {{overview: Overview, domain: Domain, params: URLSearchParams, signal: AbortSignal}}
 *   Visit
 * @typedef {(visit: Visit) => Promise<Node> | Node} Page
 */

/**
 * A kind of domain gives these entries where the general pages do not suit it. All are optional.
 * domains/registry.js lists the tables, and overview.js attaches one to each domain as `ops`.
 * @typedef {object} DomainOps
 * @property {Page} [page] Levels are made and played on this page, in place of Edit. Its tab and
 *   its address are named after the kind.
 * @property {{verb: string, show: (domain: Domain, card: Pictured, signal: AbortSignal) => Node}}
 *   [viewer] A close-up uses `show` in place of a picture. A button that opens one says `verb`.
 * @property {{lines: (cell: Cell) => string[], order: string,
 *   pageParams: (cell: Cell) => import("./links.js").Params}} [cells] The library's cells are not
 *   ranges of features. `lines` describes a cell, `pageParams` tells `page` to aim for it, and
 *   `order` is the word for the unmade cells that are listed first.
 * @property {(card: HasLevel) => object} [extras] These keys of a card stay with its level when it
 *   is edited or saved.
 * @property {(card: HasLevel) => unknown} [exported] A download sends this in place of the level.
 * @property {string} [border] Tiles with this glyph surround every level, and cannot be painted
 *   over.
 * @property {Record<string, string>} [yesOrNoFeatures] These features are 0 or 1, and have these
 *   titles. Lists of figures leave them out.
 * @property {string[]} [axisOnlyFeatures] These features get no slider and no line in a list.
 * @property {string[]} [captionFeatures] A generated card shows these in place of the domain's
 *   axes.
 * @property {boolean} [hasSmallCards] A gallery fits more cards in a row.
 * @property {number} [evaluations] A search makes this many in a few seconds on two cores.
 * @property {number} [steeringBins] Steer gives each axis this many bins, in place of the domain's
 *   own.
 */

export {};
