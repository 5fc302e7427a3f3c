package client_test

import (
	"context"
	"fmt"
	"math"
	"os"

	"github.com/nats-io/nats.go"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/config"
	"github.com/zigbar/zigbar/engine"
	"github.com/zigbar/zigbar/pipeline"
	"github.com/zigbar/zigbar/pipeline/client"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// serve stands in for "zigbar serve --degree 1". It embeds a broker unless it is given one.
func serve(broker string) (url string, stop func()) {
	cfg := config.Default()
	cfg.NATS.URL, cfg.Degrees, cfg.Cluster.Partitions = config.URL(broker), []int{1}, 1
	cfg.Broker.Data, cfg.Broker.Sync = must(os.MkdirTemp("", "zigbar")), false
	cfg.Broker.Listen, cfg.HTTP.Listen = "127.0.0.1:0", ""
	stage := must(pipeline.Start(context.Background(), cfg, nil))
	return stage.NATSURL(), func() {
		_ = stage.Stop()
		_ = os.RemoveAll(cfg.Broker.Data)
	}
}

// A square is published as a graph, and then a delta fills it in with a diagonal.
func Example() {
	url, stop := serve("")
	defer stop()
	ctx := context.Background()
	conn := must(nats.Connect(url))
	defer conn.Close()
	c := must(client.New(conn, client.Options{}))
	results := must(c.Watch(ctx, "square", client.WatchOptions{}))
	defer results.Stop()

	square := &engine.Bifiltration{Flag: true}
	for v := range uint64(4) {
		square.Add([]uint64{v}, engine.Grade{})
		square.Add([]uint64{v, (v + 1) % 4}, engine.Grade{Y: 1})
	}
	var diagonal engine.Delta
	diagonal.Add([]uint64{0, 2}, engine.Grade{X: 3, Y: 2})

	for _, m := range []*codec.Message{{Snapshot: square}, {Delta: &diagonal}} {
		source := must(c.Publish(ctx, "square", m))
		bar := must(results.Await(ctx, source)).Barcode.Degrees[0].Bars[0]
		fmt.Println("born at", bar.Births, "and dead at", bar.Deaths)
	}
	// Output:
	// born at [{0 1}] and dead at []
	// born at [{0 1}] and dead at [{3 2}]
}

func ExampleWindow() {
	window := must(client.NewWindow(client.WindowOptions{Size: 12, Neighbours: 2, MaxDist: 0.6}))
	for i := range 14 {
		angle := float64(i) * math.Pi / 6
		switch m := must(window.Push(math.Cos(angle), math.Sin(angle))); {
		case m == nil: // the window is not full yet
		case m.Snapshot != nil:
			fmt.Println("message", *m.Seq, "is a snapshot of", m.Snapshot.Len(), "rows")
		default:
			fmt.Println("message", *m.Seq, "is a delta")
		}
	}
	// Output:
	// message 1 is a snapshot of 24 rows
	// message 2 is a delta
	// message 3 is a delta
}
