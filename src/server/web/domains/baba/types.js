// This file declares the shapes that only Baba's routes and levels have. Only the type checker
// reads it.

/**
 * @typedef {{level: string[], solution?: string | null, name?: string, author?: string}} Puzzle
 * @typedef {import("../../types.js").Cell & {start?: string[], end?: string[]}} MechanicsCell
 * @typedef {{id: number, glyph: string, x: number, y: number}} Piece
 * @typedef {{won: boolean, outcome: string, moves: string, end_rules: string[], start: string[],
 *   end: string[], pieces: Piece[]}} GameState
 */

export {};
