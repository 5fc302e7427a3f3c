// Package store keeps the stage's inputs, results and state in JetStream.
//
// Its calls make one attempt, bounded in time, and may be repeated after any
// error: whatever they write is guarded by a comparison on the server.
package store

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/zigbar/zigbar/config"
	"github.com/zigbar/zigbar/pipeline/internal/wire"
)

// Kind names one of the streams.
type Kind string

// The streams. Bars also holds a marker for each refused input, which makes it
// the ledger of what became of every input.
const (
	In       Kind = "in"
	Bars     Kind = "bars"
	Features Kind = "features"
	Events   Kind = "events"
	Dead     Kind = "dead"
	State    Kind = "state"
)

const (
	layoutVersion = "1"
	// maxInputs bounds the stored inputs, and with them the workers' queues.
	maxInputs      = 1_000_000
	requestTimeout = 5 * time.Second

	metaVersion    = "zigbar-layout"
	metaPrefix     = "zigbar-prefix"
	metaPartitions = "zigbar-partitions"
	metaOrigin     = "zigbar-origin"
)

var (
	// ErrUnusable marks a server or a stream that only an operator can put right.
	ErrUnusable = errors.New("cannot use this NATS server")
	// ErrReplaced says that a stream has been deleted since the store was opened.
	ErrReplaced = errors.New("a stream has been deleted")
)

// Store is the streams and buckets under one prefix. It is safe for concurrent use.
type Store struct {
	Names   wire.Names
	Objects *wire.Objects

	conn      *nats.Conn
	js        jetstream.JetStream
	retention config.Retention
	streams   map[string]jetstream.Stream
	// origin tells this input stream from an earlier one of the same name, whose
	// sequence numbers mean nothing now.
	origin string
	// stateObjects holds the checkpoints that are too large for a message.
	stateObjects *wire.Objects
	used         usedObjects
}

// StreamName returns the name of a stream under a prefix.
func StreamName(names wire.Names, kind Kind) string {
	return strings.ToUpper(names.Bucket() + "_" + string(kind))
}

func (s *Store) name(kind Kind) string { return StreamName(s.Names, kind) }

func (s *Store) stream(kind Kind) jetstream.Stream { return s.streams[s.name(kind)] }

func (s *Store) subject(tokens ...string) string {
	return s.Names.Prefix + "." + strings.Join(tokens, ".")
}

func (s *Store) stateNames() wire.Names { return wire.Names{Prefix: s.Names.Prefix + "-state"} }

// Open returns the store that a stage has created, and changes nothing.
func Open(ctx context.Context, js jetstream.JetStream, cfg config.Config) (*Store, error) {
	return open(ctx, js, cfg, func(ctx context.Context, want jetstream.StreamConfig) (jetstream.Stream, error) {
		stream, err := js.Stream(ctx, want.Name)
		if errors.Is(err, jetstream.ErrStreamNotFound) {
			err = fmt.Errorf("%w: no stage has run here with the prefix %q", err, cfg.Prefix)
		}
		return stream, err
	})
}

// Ensure creates what is missing, and brings limits and replicas to the settings.
func Ensure(ctx context.Context, js jetstream.JetStream, cfg config.Config) (*Store, error) {
	if err := CheckVersion(js.Conn().ConnectedServerVersion()); err != nil {
		return nil, err
	}
	return open(ctx, js, cfg, func(ctx context.Context, want jetstream.StreamConfig) (jetstream.Stream, error) {
		stream, err := ensure(ctx, js, want)
		return stream, explain(err)
	})
}

func open(ctx context.Context, js jetstream.JetStream, cfg config.Config,
	find func(context.Context, jetstream.StreamConfig) (jetstream.Stream, error),
) (*Store, error) {
	s := &Store{
		Names: wire.Names{Prefix: cfg.Prefix}, conn: js.Conn(), js: js,
		retention: cfg.Retention, streams: map[string]jetstream.Stream{},
	}
	s.Objects, s.stateObjects = wire.NewObjects(js, s.Names), wire.NewObjects(js, s.stateNames())
	for _, want := range s.layout(cfg.Cluster) {
		ctx, cancel := context.WithTimeout(ctx, requestTimeout)
		stream, err := find(ctx, want)
		cancel()
		if err != nil {
			return nil, fmt.Errorf("stream %s: %w", want.Name, err)
		}
		s.streams[want.Name] = stream
	}
	s.origin = s.stream(In).CachedInfo().Config.Metadata[metaOrigin]
	return s, nil
}

// CheckVersion refuses a server that cannot compare sequences across subjects,
// on which the guarantee rests.
func CheckVersion(version string) error {
	var major, minor int
	if _, err := fmt.Sscanf(version, "%d.%d", &major, &minor); err != nil {
		return nats.ErrDisconnected // only a lost connection has no version
	}
	if major < 2 || major == 2 && minor < 11 {
		return fmt.Errorf("%w: it is version %s and zigbar needs 2.11 or later; upgrade it, or leave out --nats to use the embedded broker",
			ErrUnusable, version)
	}
	return nil
}

// layout lists the streams, with the inputs last: once an input can be stored,
// there is a place for all that it leads to.
func (s *Store) layout(cluster config.Cluster) []jetstream.StreamConfig {
	r := s.retention
	results := func(kind Kind, size config.Size, subjects ...string) jetstream.StreamConfig {
		return jetstream.StreamConfig{
			Name: s.name(kind), Subjects: subjects, MaxBytes: int64(size), MaxAge: r.Age,
			// A direct read would mix the server's headers with a dead letter's own.
			AllowDirect: kind != Dead,
			// Dead letters keep their Nats-Msg-Id, and none may be dropped for it.
			Duplicates: 100 * time.Millisecond,
		}
	}
	streams := []jetstream.StreamConfig{
		results(Bars, r.Bars, s.Names.Bars("*"), s.subject(refusedToken, "*")),
		results(Features, r.Features, s.Names.Features("*")),
		results(Events, r.Events, s.Names.Events("*")),
		results(Dead, r.Dead, s.Names.Dead("*")),
		{Name: s.name(State), Subjects: []string{s.subject(string(State), ">")}, MaxBytes: -1, MaxMsgsPerSubject: 1},
		bucketLayout(s.Names.Bucket(), int64(r.Objects)),
		bucketLayout(s.stateNames().Bucket(), -1),
		{
			Name: s.name(In), Subjects: []string{s.Names.In("*")}, AllowDirect: true,
			SubjectTransform: &jetstream.SubjectTransformConfig{
				Source:      s.Names.In("*"),
				Destination: s.Names.In(fmt.Sprintf("{{partition(%d,1)}}.{{wildcard(1)}}", cluster.Partitions)),
			},
			MaxBytes: int64(r.Inputs), MaxMsgs: maxInputs, MaxMsgsPerSubject: int64(r.SeriesInputs),
			Discard: jetstream.DiscardNew, DiscardNewPerSubject: true,
			Metadata: map[string]string{metaPartitions: strconv.Itoa(cluster.Partitions), metaOrigin: nonce()},
		},
	}
	for i := range streams {
		stream := &streams[i]
		if stream.Metadata == nil {
			stream.Metadata = map[string]string{}
		}
		stream.Metadata[metaVersion], stream.Metadata[metaPrefix] = layoutVersion, s.Names.Prefix
		stream.Storage, stream.Replicas = jetstream.FileStorage, cluster.Replicas
	}
	return streams
}

// bucketLayout is the stream of an Object Store bucket, as every NATS client expects it.
func bucketLayout(bucket string, maxBytes int64) jetstream.StreamConfig {
	return jetstream.StreamConfig{
		Name: bucketStream(bucket), Subjects: []string{chunkSubject(bucket, ">"), metaSubject(bucket, ">")},
		MaxBytes: maxBytes, Discard: jetstream.DiscardNew, AllowRollup: true, AllowDirect: true,
	}
}

func bucketStream(bucket string) string      { return "OBJ_" + bucket }
func chunkSubject(bucket, id string) string  { return "$O." + bucket + ".C." + id }
func metaSubject(bucket, name string) string { return "$O." + bucket + ".M." + name }

func nonce() string { return rand.Text()[:12] }

func ensure(ctx context.Context, js jetstream.JetStream, want jetstream.StreamConfig) (jetstream.Stream, error) {
	stream, err := js.Stream(ctx, want.Name)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		return js.CreateStream(ctx, want)
	} else if err != nil {
		return nil, err
	}
	info := stream.CachedInfo()
	have := info.Config
	if have.Metadata[metaVersion] == "" && want.AllowRollup {
		return stream, nil // a bucket that a producer made keeps its own settings
	}
	if err := compatible(have, want); err != nil {
		return nil, fmt.Errorf("%w: %w", ErrUnusable, err)
	}
	next := have
	next.MaxAge = want.MaxAge
	if want.Replicas > 0 {
		next.Replicas = want.Replicas
	}
	// A lower limit drops what is over it, even from a stream that refuses new
	// messages when full. So it waits for a start that finds room to spare.
	keeps := have.Discard == jetstream.DiscardNew
	if !keeps || want.MaxBytes > have.MaxBytes || int64(info.State.Bytes) <= want.MaxBytes/2 {
		next.MaxBytes = want.MaxBytes
	}
	if have.DiscardNewPerSubject && (want.MaxMsgsPerSubject > have.MaxMsgsPerSubject || int64(info.State.Msgs) <= want.MaxMsgsPerSubject/2) {
		next.MaxMsgsPerSubject = want.MaxMsgsPerSubject
	}
	if next.MaxAge == have.MaxAge && next.Replicas == have.Replicas && next.MaxBytes == have.MaxBytes && next.MaxMsgsPerSubject == have.MaxMsgsPerSubject {
		return stream, nil
	}
	return js.UpdateStream(ctx, next)
}

func compatible(have, want jetstream.StreamConfig) error {
	switch h, w := have.Metadata, want.Metadata; {
	case h[metaVersion] == "":
		return errors.New("zigbar did not create this stream; delete it or choose another prefix")
	case h[metaVersion] != layoutVersion:
		return fmt.Errorf("the stream has layout %q, and this zigbar reads layout %s", h[metaVersion], layoutVersion)
	case h[metaPrefix] != w[metaPrefix]:
		return fmt.Errorf("the stream belongs to the prefix %q; choose a prefix less like it", h[metaPrefix])
	case h[metaPartitions] != w[metaPartitions]:
		return fmt.Errorf("the stream has %s partitions and cluster.partitions is %s", h[metaPartitions], w[metaPartitions])
	}
	return nil
}

// The server's error codes that the client does not name.
const (
	codeReplicasNeedCluster jetstream.ErrorCode = 10074
	codeStorageExceeded     jetstream.ErrorCode = 10047
	codeSubjectsOverlap     jetstream.ErrorCode = 10065
	codeStoreFailed         jetstream.ErrorCode = 10077
	codeSequenceInFlight    jetstream.ErrorCode = 10164
)

func codeOf(err error) jetstream.ErrorCode {
	if api, ok := errors.AsType[*jetstream.APIError](err); ok {
		return api.ErrorCode
	}
	return 0
}

// explain says what to do about the errors that waiting will not cure.
func explain(err error) error {
	switch code := codeOf(err); {
	case code == codeStorageExceeded:
		return fmt.Errorf("%w: it has too little storage for the retention settings; lower them or raise its max_file_store: %w", ErrUnusable, err)
	case code == codeReplicasNeedCluster:
		return fmt.Errorf("%w: cluster.replicas is above 1 and it is not part of a cluster", ErrUnusable)
	case code == codeSubjectsOverlap:
		return fmt.Errorf("%w: another stream holds these subjects; delete it or choose another prefix", ErrUnusable)
	case errors.Is(err, nats.ErrNoResponders), code == jetstream.JSErrCodeJetStreamNotEnabled, code == jetstream.JSErrCodeJetStreamNotEnabledForAccount:
		return fmt.Errorf("JetStream does not answer; is it enabled (nats-server -js)? %w", err)
	}
	return err
}

// info asks for a stream's state on a handle of its own, as a handle caches the
// answer without a lock.
func (s *Store) info(ctx context.Context, name string, options ...jetstream.StreamInfoOpt) (*jetstream.StreamInfo, error) {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	stream, err := s.js.Stream(ctx, name)
	if err != nil {
		return nil, err
	}
	if len(options) > 0 {
		return stream.Info(ctx, options...)
	}
	return stream.CachedInfo(), nil
}

// Usage is how full a stream is.
type Usage struct {
	Stream       string
	Bytes, Limit int64 // a negative Limit means none
	Fullness     float64
	LastSequence uint64
}

func usageOf(info *jetstream.StreamInfo) Usage {
	return Usage{
		Stream: info.Config.Name, Bytes: int64(info.State.Bytes), Limit: info.Config.MaxBytes, LastSequence: info.State.LastSeq,
		Fullness: max(0, float64(info.State.Bytes)/float64(info.Config.MaxBytes), float64(info.State.Msgs)/float64(info.Config.MaxMsgs)),
	}
}

// InputUsage measures the input stream. It may return [ErrReplaced].
func (s *Store) InputUsage(ctx context.Context) (Usage, error) { return s.usage(ctx, s.name(In)) }

// Usage measures every stream. It may return [ErrReplaced].
func (s *Store) Usage(ctx context.Context) ([]Usage, error) {
	var all []Usage
	for name := range s.streams {
		usage, err := s.usage(ctx, name)
		if err != nil {
			return nil, err
		}
		all = append(all, usage)
	}
	return all, nil
}

func (s *Store) usage(ctx context.Context, name string) (Usage, error) {
	info, err := s.info(ctx, name)
	if errors.Is(err, jetstream.ErrStreamNotFound) || err == nil && name == s.name(In) && info.Config.Metadata[metaOrigin] != s.origin {
		return Usage{}, fmt.Errorf("%w: %s", ErrReplaced, name)
	} else if err != nil {
		return Usage{}, err
	}
	return usageOf(info), nil
}

func (s *Store) purge(ctx context.Context, stream, subject string, options ...jetstream.StreamPurgeOpt) error {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	return s.streams[stream].Purge(ctx, append(options, jetstream.WithPurgeSubject(subject))...)
}
