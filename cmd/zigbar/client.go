package main

import (
	"errors"
	"fmt"
	"io"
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

// resultFlags are the flags that say how the stage's results are printed.
type resultFlags struct {
	format *string
	top    int
}

func (f *resultFlags) register(cmd *cobra.Command, top int) {
	f.format, f.top = formatFlag(cmd, "table", "line", "json"), top
	countFlag(cmd, &f.top, "top", "list the `N` largest bars of each degree in a table; 0 lists all")
}

func (f *resultFlags) print(w io.Writer, r *client.Result) error {
	if *f.format == "json" {
		return r.WriteJSON(w)
	}
	if _, err := fmt.Fprintln(w, r); err != nil || *f.format == "line" || r.Barcode == nil {
		return err
	}
	if err := r.Barcode.WriteTable(w, f.top); err != nil {
		return err
	}
	_, err := fmt.Fprintln(w)
	return err
}
