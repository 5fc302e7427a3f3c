package main

import (
	"strings"
	"testing"

	"github.com/nats-io/nats.go"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/pipeline/client"
)

func TestAFeatureRowIsOneLineOfJSON(t *testing.T) {
	var line strings.Builder
	err := writeResultJSON(&line, &client.Result{
		Topic: client.Features, Series: "s", Source: 3, Header: nats.Header{codec.HeaderSeq: {"5"}},
		Features: &codec.FeatureRow{Degrees: []codec.DegreeFeatures{{Degree: 1, Hilbert: []float32{2}}}},
	})
	for _, want := range []string{`{"type":"features","series":"s","source":3,`, `"seq":5,"features":{`, `"h1_gril":[],"h1_hilbert":[2]`, "}}\n"} {
		if err != nil || !strings.Contains(line.String(), want) {
			t.Errorf("%s lacks %s: %v", &line, want, err)
		}
	}
}
