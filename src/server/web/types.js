// The shapes of what the routes give. Only the type checker reads this.

/**
 * @typedef {{name: string, glyph: string, colour: string, picture: string}} Tile
 * @typedef {{name: string, scale: number, unit: string}} Feature
 * @typedef {{id: string, kind: string, width: number, height: number, tiles: Tile[],
 *   features: Feature[], axes: string[], definition: {name: string}}} Domain
 * @typedef {{id: string, domain: string, shipped: boolean,
 *   ranges: Record<string, number[]> | null}} Model
 * @typedef {{first_domain: string, domains: Domain[], models: Model[]}} Overview
 *
 * @typedef {"hand" | "generated" | "mixed"} Origin
 * @typedef {{level: any, picture: string, solution?: string | null, name?: string,
 *   author?: string}} Pictured
 * @typedef {{feasible: boolean, problems: string[], features: Record<string, number> | null}} Verdict
 * @typedef {Pictured & Verdict} Card
 * @typedef {Card & {cell: number, figures: Record<string, number>}} Elite
 *
 * @typedef {{cell: number, ranges?: Record<string, number[]>, start?: string[], end?: string[],
 *   reached?: boolean}} Cell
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
 *
 * @typedef {{id: number, glyph: string, x: number, y: number}} Piece
 * @typedef {{won: boolean, outcome: string, moves: string, end_rules: string[], start: string[],
 *   end: string[], pieces: Piece[]}} Game
 */

/**
 * What a page is shown with. The signal aborts when the user leaves.
 * @typedef {{overview: Overview, domain: Domain, params: URLSearchParams, signal: AbortSignal}} Visit
 */

export {};
