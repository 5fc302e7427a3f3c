package config

import (
	"errors"
	"net/url"
	"time"
)

// Sinks says where feature rows are copied to.
type Sinks struct {
	Parquet ParquetSink `mapstructure:"parquet"`
	Feast   FeastSink   `mapstructure:"feast"`
}

// ParquetSink describes the Parquet files of feature rows.
type ParquetSink struct {
	// Dir is the directory of the files. The sink is off when it is empty.
	Dir string `mapstructure:"dir"`
	// FlushRows is the most rows in one file.
	FlushRows int `mapstructure:"flush_rows"`
	// FlushInterval is the longest that a row waits for its file.
	FlushInterval time.Duration `mapstructure:"flush_interval"`
}

// FeastSink describes the pushes to a Feast feature server.
type FeastSink struct {
	// URL is the feature server's, such as http://127.0.0.1:6566. The sink is
	// off when it is empty.
	URL URL `mapstructure:"url"`
	// PushSource is the name of Feast's push source.
	PushSource string `mapstructure:"push_source"`
	// To is the store to write: online, offline or online_and_offline.
	To string `mapstructure:"to"`
	// Token, if set, is sent as a bearer token.
	Token Secret `mapstructure:"token"`
	// BatchRows is the most rows in one request.
	BatchRows int `mapstructure:"batch_rows"`
}

func defaultSinks() Sinks {
	return Sinks{
		Parquet: ParquetSink{FlushRows: 10_000, FlushInterval: time.Minute},
		Feast:   FeastSink{PushSource: "zigbar", To: "online", BatchRows: 100},
	}
}

func (s Sinks) validate(features bool) error {
	feast, err := url.Parse(string(s.Feast.URL))
	web := err == nil && feast.Host != "" && (feast.Scheme == "http" || feast.Scheme == "https")
	return errors.Join(
		require(features || s.Parquet.Dir == "" && s.Feast.URL == "", "parquet.dir and feast.url need features.enabled"),
		between("parquet.flush_rows", s.Parquet.FlushRows, 1, 1_000_000),
		noLess("parquet.flush_interval", s.Parquet.FlushInterval, 10*time.Millisecond),
		require(s.Feast.URL == "" || web, "feast.url must begin with http:// or https:// and a host, not %q", s.Feast.URL),
		require(s.Feast.PushSource != "", "feast.push_source is empty"),
		among("feast.to", s.Feast.To, "online", "offline", "online_and_offline"),
		between("feast.batch_rows", s.Feast.BatchRows, 1, 10_000),
	)
}
