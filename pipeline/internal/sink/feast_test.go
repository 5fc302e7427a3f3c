package sink

import (
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/zigbar/zigbar/config"
)

func TestPushRequestIsWhatFeastReads(t *testing.T) {
	const want = `{"df":{"created_timestamp":["2030-01-30T23:00:00.000001Z"],"event_timestamp":["2030-01-30T23:00:00.000000Z"],` +
		`"grid_x_max":[0.0],"grid_x_min":[0.0],"grid_y_max":[0.0],"grid_y_min":[0.0],"h1_blocks":[0],"h1_gril":[[]],"h1_hilbert":[[1.0,0.1]],` +
		`"h1_landscape":[[]],"h1_largest_area":[0.0],"h1_summands":[2],"h1_total_area":[3.0],"out_of_bounds":[false],"series":["a"],"source":[1]},` +
		`"push_source_name":"zigbar","to":"online"}`
	if got := must(pushRequest(config.Default().Sinks.Feast, rowsBetween(1, 1))); string(got) != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

// fakeFeast answers with the given failures first.
type fakeFeast struct {
	t        *testing.T
	mu       sync.Mutex
	failures []int
	taken    []uint64
}

func (f *fakeFeast) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f.mu.Lock()
	defer f.mu.Unlock()
	var body struct{ DF struct{ Source []uint64 } }
	if err := json.NewDecoder(r.Body).Decode(&body); err != nil || r.Method != http.MethodPost || r.URL.Path != "/feast/push" ||
		r.Header.Get("Authorization") != "Bearer secret" || r.Header.Get("Content-Type") != "application/json" {
		f.t.Errorf("unexpected %s %s with %v: %v", r.Method, r.URL, r.Header, err)
	}
	if len(f.failures) == 0 {
		f.taken = append(f.taken, body.DF.Source...)
		return
	}
	w.Header().Set("Location", "/elsewhere")
	w.WriteHeader(f.failures[0])
	f.failures = f.failures[1:]
}

func (f *fakeFeast) sources() []uint64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.taken)
}

func TestFeastGetsEveryRowInOrder(t *testing.T) {
	feast := &fakeFeast{t: t, failures: []int{http.StatusInternalServerError, http.StatusFound, http.StatusUnprocessableEntity}}
	server := httptest.NewServer(feast)
	t.Cleanup(server.Close)
	cfg := config.Default().Sinks
	cfg.Feast.URL, cfg.Feast.Token, cfg.Feast.BatchRows = config.URL(server.URL+"/feast/"), "secret", 8
	js := newStream(t)
	allAcknowledged := func() bool {
		consumer, err := js.Consumer(t.Context(), features.Name, feastConsumer)
		return err == nil && consumer.CachedInfo().NumPending == 0 && consumer.CachedInfo().NumAckPending == 0
	}

	stopFirst, stopSecond := startSinks(t, js, cfg), startSinks(t, js, cfg)
	publish(t, js, rowsBetween(1, 30)...)
	eventually(t, "the first rows", func() bool { return len(feast.sources()) >= 30 && allAcknowledged() })
	stopFirst()
	stopSecond()

	outOfRange := row(99)
	outOfRange.EventTime = time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC)
	publish(t, js, outOfRange)
	publish(t, js, rowsBetween(31, 40)...)
	startSinks(t, js, cfg)
	eventually(t, "the rows after a restart", func() bool { return slices.Contains(feast.sources(), 40) })
	if got, want := feast.sources(), sourcesOf(rowsBetween(1, 40)); !slices.Equal(got, want) {
		t.Errorf("Feast took %v, want %v", got, want)
	}
}
