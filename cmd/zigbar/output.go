package main

import (
	"encoding/json"

	"github.com/spf13/cobra"
)

// printJSON prints v as one line of JSON.
func printJSON(cmd *cobra.Command, v any) error {
	return json.NewEncoder(cmd.OutOrStdout()).Encode(v)
}

// refuseTerminal keeps binary output off a terminal.
func refuseTerminal(cmd *cobra.Command, format string) error {
	if isTerminal(cmd.OutOrStdout()) {
		return usagef("%s is binary: send the output to a file or a pipe", format)
	}
	return nil
}
