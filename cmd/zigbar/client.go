package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/spf13/cobra"

	"github.com/zigbar/zigbar/pipeline"
	"github.com/zigbar/zigbar/pipeline/client"
)

// withClient calls use with a client of the server that the settings name.
func (s *settingsFlags) withClient(cmd *cobra.Command, use func(*client.Client) error) error {
	cfg, err := s.load()
	if err != nil {
		return err
	}
	conn, err := pipeline.Connect(cfg)
	if errors.Is(err, nats.ErrNoServers) {
		return fmt.Errorf("%w (is zigbar serve running?)", err)
	} else if err != nil {
		return err
	}
	defer conn.Close()
	var told time.Time
	c, err := client.New(conn, client.Options{Prefix: cfg.Prefix, OnWait: func(cause error) {
		if time.Since(told) > time.Minute {
			told = time.Now()
			cmd.PrintErrln("zigbar: waiting for the broker to take the input:", cause)
		}
	}})
	if err != nil {
		return err
	}
	return use(c)
}

// seriesFirst checks that the first argument, if there is one, can name a series.
func seriesFirst(_ *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	return client.CheckSeries(args[0])
}
