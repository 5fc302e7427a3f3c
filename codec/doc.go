// Package codec turns bytes into the engine's values and back.
//
// [Read] takes any file that users bring, tells its format by its content and
// returns a [Source]: Arrow IPC, scc2020, RIVET's formats, or a table of points
// as a spreadsheet saves it. [PointReader] reads such a table while it arrives.
// Errors name the line or the row, and the cause.
//
// A [Barcode] is a result. It is written as JSON, as a table for people, or as
// the Arrow message that the stage publishes; [Message] is the stage's input.
//
// Grades always increase. An axis that runs backwards, such as a density, is
// negated on reading and stays so in machine-readable results, whose [Axes] say
// so. Tables and pictures show the user's own units.
package codec
