package sink

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/zigbar/zigbar/codec"
	"github.com/zigbar/zigbar/config"
)

const (
	feastConsumer = "feast"
	// Each of these outlasts the one before, so that a worker keeps its pin while
	// it lives, and its successor begins with the rows that it left.
	feastTimeout = 10 * time.Second
	feastAckWait = feastTimeout + maxPause + 2*time.Second
	feastPinTTL  = feastAckWait + feastTimeout
	feastGather  = 250 * time.Millisecond
)

// feastClient follows no redirect, which could turn a push into a GET that succeeds.
var feastClient = &http.Client{
	Timeout:       feastTimeout,
	CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
}

// feastSink reads a durable consumer that is pinned to one worker at a time,
// because an online store keeps the row that it was sent last.
type feastSink struct {
	source
	cfg config.FeastSink

	pinned bool
	held   map[uint64]jetstream.Msg // by stream sequence
}

func (s *feastSink) run(ctx context.Context) error {
	stream, err := s.js.Stream(ctx, s.stream)
	if err != nil {
		return err
	}
	consumer, err := stream.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
		Durable: feastConsumer, AckPolicy: jetstream.AckExplicitPolicy, AckWait: feastAckWait, MaxAckPending: s.cfg.BatchRows,
		PriorityPolicy: jetstream.PriorityPolicyPinned, PriorityGroups: []string{feastConsumer}, PinnedTTL: feastPinTTL,
	})
	if err != nil {
		return err
	}
	defer s.handOver(ctx, stream)
	for pause := newPause(); ctx.Err() == nil; {
		// Fetching between retries keeps the pin.
		if err := s.fetch(consumer); err != nil {
			return err
		}
		if err := s.deliver(ctx); err != nil {
			s.wait(ctx, pause, err)
		} else {
			pause.Reset()
		}
	}
	return nil
}

func (s *feastSink) fetch(consumer jetstream.Consumer) error {
	batch, err := consumer.Fetch(s.cfg.BatchRows, jetstream.FetchMaxWait(feastGather), jetstream.FetchPriorityGroup(feastConsumer))
	if err != nil {
		return err
	}
	for msg := range batch.Messages() {
		if stored, err := msg.Metadata(); err == nil {
			s.held[stored.Sequence.Stream], s.pinned = msg, true
		}
	}
	if !errors.Is(batch.Error(), jetstream.ErrPinIDMismatch) {
		return batch.Error()
	}
	s.pinned = false
	s.release(jetstream.Msg.Nak)
	return nil
}

// deliver pushes the held messages in the stream's order, which redelivery does
// not keep. It holds on to them unless Feast takes them.
func (s *feastSink) deliver(ctx context.Context) error {
	var messages []jetstream.Msg
	for _, sequence := range slices.Sorted(maps.Keys(s.held)) {
		messages = append(messages, s.held[sequence])
	}
	err := s.push(ctx, messages)
	if err == nil {
		s.release(jetstream.Msg.Ack)
	}
	for _, msg := range s.held {
		_ = msg.InProgress()
	}
	return err
}

// release answers the held messages. One whose answer is lost comes again.
func (s *feastSink) release(answer func(jetstream.Msg) error) {
	for _, msg := range s.held {
		_ = answer(msg)
	}
	clear(s.held)
}

// handOver spares a successor the wait for the pin and the messages to lapse.
func (s *feastSink) handOver(ctx context.Context, stream jetstream.Stream) {
	if !s.pinned {
		return
	}
	s.pinned = false
	s.release(jetstream.Msg.Nak)
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = stream.UnpinConsumer(ctx, feastConsumer, feastConsumer)
}

func (s *feastSink) push(ctx context.Context, messages []jetstream.Msg) error {
	var rows []codec.FeatureRow
	for _, msg := range messages {
		more, err := s.rows(ctx, msg)
		if err != nil {
			return err
		}
		for _, row := range more {
			// Feast would fail on this row at every retry, and hold up all others.
			if !time.Unix(0, row.EventTime.UnixNano()).Equal(row.EventTime) {
				s.log.Error("skipped a row whose time Feast cannot hold", "series", row.Series, "source", row.Source, "time", row.EventTime)
				continue
			}
			rows = append(rows, row)
		}
	}
	for _, run := range runsOfSameColumns(rows) {
		if err := s.post(ctx, run); err != nil {
			return err
		}
	}
	return nil
}

func (s *feastSink) post(ctx context.Context, rows []codec.FeatureRow) error {
	body, err := pushRequest(s.cfg, rows)
	if err != nil {
		return err
	}
	address := strings.TrimSuffix(strings.TrimRight(string(s.cfg.URL), "/"), "/push") + "/push"
	request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, bytes.NewReader(body))
	if err != nil {
		return fmt.Errorf("feast.url %v is not a URL", s.cfg.URL)
	}
	request.Header.Set("Content-Type", "application/json")
	if s.cfg.Token != "" {
		request.Header.Set("Authorization", "Bearer "+string(s.cfg.Token))
	}
	response, err := feastClient.Do(request)
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		err = quoting.Err // the URL may hold a secret
	}
	if err != nil {
		return fmt.Errorf("posting to %v: %w", s.cfg.URL, err)
	}
	defer response.Body.Close()
	if reason, _ := io.ReadAll(io.LimitReader(response.Body, 512)); response.StatusCode/100 != 2 {
		return fmt.Errorf("%v answered %d: %q", s.cfg.URL, response.StatusCode, reason)
	}
	return nil
}
