package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/config"
)

func init() { commands = append(commands, newSettingsCommand) }

func newSettingsCommand() *cobra.Command {
	var settings settingsFlags
	cmd := &cobra.Command{
		Use:   "settings",
		Short: "Check the settings and print them, with secrets hidden",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			cfg, err := settings.load()
			if err != nil {
				return err
			}
			var rows [][]any
			values := cfg.Values()
			for _, key := range slices.Sorted(maps.Keys(values)) {
				rows = append(rows, []any{key + ":", strconv.Quote(values[key])})
			}
			return printRows(cmd, rows)
		},
	}
	settings.register(cmd)
	return cmd
}

// settingsFlags are the flags that stand for settings.
type settingsFlags struct {
	file        string
	assignments []string
	values      map[string]string
}

// register adds --config and --set.
func (s *settingsFlags) register(cmd *cobra.Command) {
	s.values = map[string]string{}
	cmd.Flags().StringVar(&s.file, "config", "", "read settings from this YAML `FILE`")
	cmd.Flags().StringArrayVar(&s.assignments, "set", nil, "give any setting as `KEY=VALUE` (repeatable)")
}

// registerNATS adds what register does, and the flags that reach a server.
// Tokens and passwords have no flag, which other users could see.
func (s *settingsFlags) registerNATS(cmd *cobra.Command) {
	s.register(cmd)
	s.bind(cmd, "nats", "nats.url", "the NATS servers' `URL`s, separated by commas")
	s.bind(cmd, "prefix", "prefix", "the `PREFIX` of every subject")
	s.bind(cmd, "creds", "nats.credentials", "NATS credentials `FILE`")
	s.bind(cmd, "nkey", "nats.nkey", "NATS nkey seed `FILE`")
	s.bind(cmd, "tls-ca", "nats.tls_ca", "trust the authority in this PEM `FILE`")
	s.bind(cmd, "tls-cert", "nats.tls_cert", "client certificate, a PEM `FILE`")
	s.bind(cmd, "tls-key", "nats.tls_key", "client key, a PEM `FILE`")
}

// bind adds a flag that gives the setting with this key.
func (s *settingsFlags) bind(cmd *cobra.Command, flag, key, usage string) {
	cmd.Flags().Var(settingFlag{s.values, key, false}, flag, usage)
}

// bindList adds a repeatable flag, each use of which adds to a list.
func (s *settingsFlags) bindList(cmd *cobra.Command, flag, key, usage string) {
	cmd.Flags().Var(settingFlag{s.values, key, true}, flag, usage)
}

// bindSwitch adds a flag that needs no value.
func (s *settingsFlags) bindSwitch(cmd *cobra.Command, flag, key, usage string) {
	cmd.Flags().VarPF(switchFlag{settingFlag{s.values, key, false}}, flag, "", usage).NoOptDefVal = "true"
}

// load layers the file, the environment and the flags.
func (s *settingsFlags) load() (config.Config, error) {
	for _, assignment := range s.assignments {
		key, value, ok := strings.Cut(assignment, "=")
		if !ok {
			return config.Config{}, usagef("--set takes KEY=VALUE")
		}
		s.values[key] = value
	}
	cfg, err := config.Load(config.Sources{File: s.file, Environment: os.Environ(), Flags: s.values})
	if errors.Is(err, config.ErrFlag) {
		return cfg, usagef("%w", err)
	}
	return cfg, err
}

type settingFlag struct {
	values map[string]string
	key    string
	list   bool
}

func (f settingFlag) Set(value string) error {
	if earlier, ok := f.values[f.key]; ok && f.list {
		value = fmt.Sprint(earlier, ",", value)
	}
	f.values[f.key] = value
	return nil
}

// String is empty so that no value, which may hold a password, is echoed.
func (settingFlag) String() string { return "" }
func (settingFlag) Type() string   { return "string" }

type switchFlag struct{ settingFlag }

func (switchFlag) Type() string { return "bool" }
