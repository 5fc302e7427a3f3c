package main

import (
	"os"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/codec"
)

// printable makes control characters harmless, as they are in an axis' name.
func printable(text string) string { return codec.Axis{Label: text}.Name("") }

// refuseTerminal keeps binary output off a terminal.
func refuseTerminal(cmd *cobra.Command, format string) error {
	if binary := format == "arrow" || format == "parquet" || format == "png"; binary && isTerminal(cmd.OutOrStdout()) {
		return usagef("%s is binary: send the output to a file or a pipe", format)
	}
	return nil
}

// writeOutput writes a finished result to a file, or to standard output for "-".
// A failure of the work that comes before thus leaves an earlier file as it was.
func writeOutput(cmd *cobra.Command, path string, data []byte) error {
	if path == "-" {
		_, err := cmd.OutOrStdout().Write(data)
		return err
	}
	return fileError(path, os.WriteFile(path, data, 0o666))
}

// checkOutput refuses, before the long work, an output that is the input or
// that would put binary data on a terminal.
func checkOutput(cmd *cobra.Command, input, output, format string) error {
	if output == "-" {
		return refuseTerminal(cmd, format)
	}
	in, inErr := os.Stat(input)
	out, outErr := os.Stat(output)
	if inErr == nil && outErr == nil && in.Mode().IsRegular() && os.SameFile(in, out) {
		return usagef("the output would overwrite the input, %s", fileName(input))
	}
	return nil
}
