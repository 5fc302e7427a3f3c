package trials

import (
	"context"
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/engine"
	"github.com/zigbar/zigbar/pipeline/internal/synth"
)

// maxAhead is how many unanswered inputs slow a producer down, so that a slow
// machine still catches up.
const maxAhead = 15

// sent is an input as its producer knows it.
type sent struct {
	body []byte
	// after is the complex once the input is applied, or nil if it is not valid.
	after *engine.Bifiltration
	// source is from the acknowledgement. Each earlier try may have been stored too.
	source uint64
	tries  int
}

// producer sends one series' snapshots and deltas, and some bad inputs. An
// input's event time is its place in sent, by which its results are known.
type producer struct {
	name string
	sent []sent
	// stored is the last acknowledged source, and served the last one answered.
	stored, served atomic.Uint64
}

func (p *producer) run(ctx context.Context, js jetstream.JetStream, seed uint64, pause time.Duration) {
	rng := rand.New(rand.NewPCG(seed, 1))
	var field *synth.Field
	for seq := uint64(0); ctx.Err() == nil; {
		in := sent{body: []byte("not Arrow")}
		if field == nil || rng.IntN(20) > 0 {
			seq++
			m := &codec.Message{Seq: &seq}
			if field == nil || rng.IntN(40) == 0 { // another shape, which raises an alert
				field = synth.NewField(5, rng.Uint64())
				m.Snapshot = field.Snapshot()
			} else {
				m.Delta = field.Nudge(rng)
			}
			in.body, in.after = must(codec.EncodeMessage(m)), field.Snapshot()
		}
		p.send(js, in)
		time.Sleep(time.Duration(rng.Int64N(int64(2 * pause))))
		if n := len(p.sent); n > maxAhead && p.sent[n-maxAhead].source > p.served.Load() {
			time.Sleep(2 * time.Second)
		}
	}
}

func (p *producer) send(js jetstream.JetStream, in sent) {
	msg := &nats.Msg{Subject: "zigbar.in." + p.name, Data: in.body, Header: nats.Header{
		"Zigbar-Time": {time.Unix(int64(len(p.sent)+1), 0).UTC().Format(time.RFC3339)},
		"Nats-Msg-Id": {fmt.Sprint(p.name, "-", len(p.sent))},
	}}
	for in.source == 0 && !js.Conn().IsClosed() {
		ctx, cancel := context.WithTimeout(context.Background(), 2*time.Second)
		ack, err := js.PublishMsg(ctx, msg)
		if in.tries++; err == nil {
			in.source = ack.Sequence
		} else {
			time.Sleep(100 * time.Millisecond)
		}
		cancel()
	}
	p.sent = append(p.sent, in)
	p.stored.Store(in.source)
}

// traffic is many producers at once.
type traffic struct {
	*testing.T
	js        jetstream.JetStream
	producers map[string]*producer
	stop      func()
}

// startTraffic sends about perSecond inputs, spread over the series.
func startTraffic(t *testing.T, js jetstream.JetStream, series, perSecond int) *traffic {
	ctx, cancel := context.WithCancel(t.Context())
	var running sync.WaitGroup
	tr := &traffic{T: t, js: js, producers: map[string]*producer{}, stop: func() { cancel(); running.Wait() }}
	for i := range series {
		p := &producer{name: fmt.Sprint("series-", i)}
		tr.producers[p.name] = p
		for _, subject := range []string{"zigbar.bars.", "zigbar.dead."} {
			must(js.Conn().Subscribe(subject+p.name, func(m *nats.Msg) { p.served.Store(max(p.served.Load(), sourceOf(m.Header))) }))
		}
		running.Go(func() { p.run(ctx, js, uint64(i), time.Second*time.Duration(series)/time.Duration(perSecond)) })
	}
	return tr
}

func sourceOf(header nats.Header) uint64 {
	source, _ := strconv.ParseUint(header.Get("Zigbar-Source"), 10, 64)
	return source
}

// flows waits until every series has the answer to an input that was stored
// after the call, and returns how long that took.
func (tr *traffic) flows() time.Duration {
	tr.Helper()
	began, newest := time.Now(), uint64(0)
	for _, p := range tr.producers {
		newest = max(newest, p.stored.Load())
	}
	// Each producer may have one input stored whose acknowledgement is on its way.
	newest += uint64(len(tr.producers))
	for _, p := range tr.producers {
		eventually(tr, p.name+" is served", func() bool { return p.served.Load() > newest })
	}
	return time.Since(began)
}
