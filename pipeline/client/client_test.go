package client_test

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"
	"testing"

	natstest "github.com/nats-io/nats-server/v2/test"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/config"
	"github.com/zigbar/zigbar/engine"
	"github.com/zigbar/zigbar/pipeline/client"
	"github.com/zigbar/zigbar/pipeline/internal/synth"
)

// bareServer takes only small messages, so that modest ones count as large.
func bareServer(t *testing.T, jetStream bool) *nats.Conn {
	opts := natstest.DefaultTestOptions
	opts.Port, opts.JetStream, opts.StoreDir, opts.MaxPayload = -1, jetStream, t.TempDir(), 32<<10
	server := natstest.RunServer(&opts)
	t.Cleanup(server.Shutdown)
	conn := must(nats.Connect(server.ClientURL()))
	t.Cleanup(conn.Close)
	return conn
}

func stageClient(t *testing.T) *client.Client {
	conn := bareServer(t, true)
	_, stop := serve(conn.ConnectedUrl())
	t.Cleanup(stop)
	return must(client.New(conn, client.Options{}))
}

func wantBars(t *testing.T, r *client.Result, input engine.Input) {
	t.Helper()
	opts := config.Default().Options()
	opts.Degrees = []int{1}
	want := &codec.Barcode{Degrees: must(engine.Decompose(t.Context(), input, opts))}
	if r.Barcode == nil {
		t.Fatal(r)
	}
	if got := (&codec.Barcode{Degrees: r.Barcode.Degrees}); !bytes.Equal(must(codec.EncodeBarcode(got)), must(codec.EncodeBarcode(want))) {
		t.Fatalf("input %d gave %v, want %v", r.Source, got, want)
	}
}

func TestLargeBodiesGoBothWays(t *testing.T) {
	c, ctx := stageClient(t), t.Context()
	results := must(c.Watch(ctx, "", client.WatchOptions{}))
	field := synth.NewField(64, 1).Snapshot()
	r := must(results.Await(ctx, must(c.Publish(ctx, "field", &codec.Message{Snapshot: field}))))
	wantBars(t, r, field)
	if r.Header.Get(codec.HeaderObject) == "" {
		t.Error("the barcode was too small to go through the Object Store")
	}

	junk := bytes.Repeat([]byte("junk"), 50_000)
	r = must(results.Await(ctx, must(c.PublishArrow(ctx, "field", junk, nil))))
	if !strings.Contains(r.Refusal, "invalid Arrow IPC") || !bytes.Equal(must(c.Body(ctx, r)), junk) {
		t.Errorf("the dead letter is %v, or its body differs", r)
	}
}

func TestWhereAWatchBegins(t *testing.T) {
	const series = "<b>x</b>"
	c, ctx := stageClient(t), t.Context()
	all := must(c.Watch(ctx, "", client.WatchOptions{}))
	publish := func(series string) uint64 {
		source := must(c.Publish(ctx, series, &codec.Message{Snapshot: &engine.Bifiltration{}, Seq: new(uint64(5))}))
		return must(all.Await(ctx, source)).Source
	}
	first, last, _ := publish(series), publish(series), publish("other")
	watchers := map[client.Start]*client.Watcher{}
	for _, start := range []client.Start{client.FromFirst, client.FromLast, client.FromNow} {
		watchers[start] = must(c.Watch(ctx, series, client.WatchOptions{Start: start}))
	}
	next := publish(series)
	for start, want := range map[client.Start][]uint64{client.FromFirst: {first, last, next}, client.FromLast: {last, next}, client.FromNow: {next}} {
		for _, source := range want {
			if r := must(watchers[start].Next(ctx)); r.Source != source || r.Series != series {
				t.Errorf("start %d gave %v, want input %d", start, r, source)
			}
		}
		watchers[start].Stop()
		if _, err := watchers[start].Next(ctx); !errors.Is(err, context.Canceled) {
			t.Errorf("after Stop, Next gave %v", err)
		}
	}

	r := must(must(c.Watch(ctx, series, client.WatchOptions{Topics: client.Features, Start: client.FromFirst})).Next(ctx))
	if r.Features == nil || r.Features.Series != series || r.Source != first {
		t.Errorf("the first feature row is %+v", r)
	}
}

func TestPublishWaitsWhileTheStreamIsFull(t *testing.T) {
	conn, ctx := bareServer(t, true), t.Context()
	stream := must(must(jetstream.New(conn)).CreateStream(ctx, jetstream.StreamConfig{
		Name: "IN", Subjects: []string{"other.in.*"}, MaxMsgs: 1, Discard: jetstream.DiscardNew,
	}))
	var onWait func()
	c := must(client.New(conn, client.Options{Prefix: "other", OnWait: func(error) { onWait() }}))
	must(c.PublishArrow(ctx, "s", []byte("first"), nil))

	impatient, giveUp := context.WithCancel(ctx)
	onWait = giveUp
	if _, err := c.PublishArrow(impatient, "s", []byte("dropped"), nil); !errors.Is(err, context.Canceled) || !strings.Contains(err.Error(), "maximum messages") {
		t.Errorf("giving up gave %v", err)
	}
	onWait = func() { must(0, stream.Purge(ctx)) }
	source := must(c.PublishArrow(ctx, "s", []byte("second"), nil))
	if got := must(stream.GetMsg(ctx, source)); string(got.Data) != "second" {
		t.Errorf("input %d is %q", source, got.Data)
	}
}

func TestWithoutAStage(t *testing.T) {
	for _, jetStream := range []bool{true, false} {
		c := must(client.New(bareServer(t, jetStream), client.Options{}))
		_, small := c.PublishArrow(t.Context(), "s", []byte("x"), nil)
		_, large := c.PublishArrow(t.Context(), "s", make([]byte, 1<<20), nil)
		_, watch := c.Watch(t.Context(), "", client.WatchOptions{})
		for _, err := range []error{small, large, watch} {
			if !errors.Is(err, client.ErrNoStage) {
				t.Errorf("with JetStream %t, got %v", jetStream, err)
			}
		}
	}
}

func TestProducedBarsAreThoseOfTheWindow(t *testing.T) {
	const size, total = 40, 70
	c, ctx, ring := stageClient(t), t.Context(), synth.NewRing(1)
	results := must(c.Watch(ctx, "ring", client.WatchOptions{}))
	var points [][]float64
	next := func() ([]float64, error) {
		if len(points) == total {
			return nil, io.EOF
		}
		points = append(points, ring.Next())
		return points[len(points)-1], nil
	}
	window := must(client.NewWindow(client.WindowOptions{Size: size, Stride: 4, Neighbours: 3, MaxDist: 1.5}))
	if n := must(c.Produce(ctx, "ring", window, next, client.ProduceOptions{})); n != 9 {
		t.Fatalf("%d messages, want a snapshot, seven strides and the rest", n)
	}
	for _, end := range []int{40, 44, 48, 52, 56, 60, 64, 68, 70} {
		rips := &engine.Rips{Points: points[end-size : end], MaxDist: new(1.5)}
		for i := end - size; i < end; i++ {
			rips.Function = append(rips.Function, codensity(points[:end], end-size, i, 3))
		}
		wantBars(t, must(results.Next(ctx)), rips)
	}
}

func TestProducerRecoversFromARefusal(t *testing.T) {
	c, ctx, ring := stageClient(t), t.Context(), synth.NewRing(1)
	results := must(c.Watch(ctx, "ring", client.WatchOptions{Topics: client.Barcodes}))
	window := must(client.NewWindow(client.WindowOptions{Size: 8}))
	for range 8 { // the snapshot is lost
		must(window.Push(ring.Next()...))
	}
	refused, drawn := make(chan struct{}), 0
	next := func() ([]float64, error) {
		switch drawn++; drawn {
		case 2:
			<-refused
		case 3:
			return nil, io.EOF
		}
		return ring.Next(), nil
	}
	must(c.Produce(ctx, "ring", window, next, client.ProduceOptions{OnRefusal: func(*client.Result) { close(refused) }}))
	if r := must(results.Next(ctx)); r.Header.Get(codec.HeaderSeq) != "3" {
		t.Errorf("the first barcode has the headers %v, want message 3", r.Header)
	}
}
