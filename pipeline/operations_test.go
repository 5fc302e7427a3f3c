package pipeline_test

import (
	"crypto/ed25519"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"io"
	"math/big"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nkeys"

	"github.com/zigbar/zigbar/config"
	"github.com/zigbar/zigbar/pipeline"
	"github.com/zigbar/zigbar/pipeline/internal/synth"
)

const secret = "hunter2"

func fetch(t *testing.T, client *http.Client, url, token string) (status int, body string) {
	request := must(http.NewRequestWithContext(t.Context(), http.MethodGet, url, nil))
	if token != "" {
		request.Header.Set("Authorization", "Bearer "+token)
	}
	response, err := client.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func TestMetricsAndPage(t *testing.T) {
	t.Parallel()
	r := start(t, settings(t))
	r.ask(`zigbar.in.a"b`, snapshotOf(synth.NewField(4, 1)))
	r.ask(`zigbar.in.a"b`, nil)
	for path, wants := range map[string][]string{
		"/healthz": {"ok"}, "/readyz": {"ready"}, "/": {"<html"},
		"/metrics": {
			"zigbar_barcodes_total 1\n", `zigbar_refusals_total{reason="invalid"} 1`, "zigbar_lag_inputs 0\n", "zigbar_partitions 2\n",
			`zigbar_step_seconds_count{step="engine"} 1`, `zigbar_series_score{series="a\"b"}`, "zigbar_series_in_memory 1\n",
			`zigbar_stream_bytes{stream="ZIGBAR_IN"}`, "go_memstats_heap_alloc_bytes",
		},
	} {
		for _, want := range wants {
			eventually(t, path+" has "+want, func() bool {
				status, body := fetch(t, http.DefaultClient, r.stage.HTTPURL()+path, "")
				return status == http.StatusOK && strings.Contains(body, want)
			})
		}
	}
}

func write(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	if err := os.WriteFile(path, data, 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// certificate returns the files of a certificate for 127.0.0.1 that is its own authority.
func certificate(t *testing.T) (cert, key string, trust *x509.CertPool) {
	public, private, _ := ed25519.GenerateKey(nil)
	template := &x509.Certificate{
		SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)},
		IsCA: true, BasicConstraintsValid: true,
	}
	text := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: must(x509.CreateCertificate(nil, template, template, public, private))})
	trust = x509.NewCertPool()
	trust.AppendCertsFromPEM(text)
	return write(t, text), write(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: must(x509.MarshalPKCS8PrivateKey(private))})), trust
}

func TestOwnPortsTakeTokensAndTLS(t *testing.T) {
	t.Parallel()
	cert, key, trust := certificate(t)
	cfg, field := settings(t), synth.NewField(4, 1)
	listener := config.Listener{Listen: "127.0.0.1:0", Token: secret, TLSCert: cert, TLSKey: key}
	cfg.Broker.Listener, cfg.HTTP.Listener, cfg.NATS.TLSCA = listener, listener, cert
	r := start(t, cfg)
	r.expectBars(r.ask("zigbar.in.s", snapshotOf(field)), field)
	if _, err := nats.Connect(r.stage.NATSURL(), nats.RootCAs(cert)); err == nil {
		t.Error("the broker let in a client with no token")
	}
	client := &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: trust}}}
	base := r.stage.HTTPURL()
	for _, c := range []struct {
		url, token string
		want       int
	}{
		{base + "/readyz", "", 200}, {base + "/metrics", "", 401}, {base + "/", "wrong", 401}, {base + "/metrics", secret, 200},
		{strings.Replace(base, "://", "://any:"+secret+"@", 1) + "/", "", 200},
	} {
		if got, _ := fetch(t, client, c.url, c.token); got != c.want {
			t.Errorf("%+v: got %d", c, got)
		}
	}
	if strings.Contains(r.log.String(), secret) {
		t.Errorf("the log has the token:\n%s", r.log)
	}
}

// external starts a server as an operator would, with payloads of 1 MiB.
func external(t *testing.T, options server.Options) string {
	options.Host, options.Port, options.NoSigs = "127.0.0.1", server.RANDOM_PORT, true
	options.JetStream, options.StoreDir = true, t.TempDir()
	if options.JetStreamMaxStore == 0 {
		options.JetStreamMaxStore = 1 << 40
	}
	s := must(server.NewServer(&options))
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(patience) {
		t.Fatal("the server did not start")
	}
	return s.Addr().String()
}

// operatorMode returns a server's options and the credentials file of its one user.
func operatorMode(t *testing.T) (server.Options, string) {
	operator, user := must(nkeys.CreateOperator()), must(nkeys.CreateUser())
	resolver := &server.MemAccResolver{}
	account := func(limits jwt.JetStreamLimits) nkeys.KeyPair {
		keys := must(nkeys.CreateAccount())
		claims := jwt.NewAccountClaims(must(keys.PublicKey()))
		claims.Limits.JetStreamLimits = limits
		if err := resolver.Store(claims.Subject, must(claims.Encode(operator))); err != nil {
			t.Fatal(err)
		}
		return keys
	}
	token := must(jwt.NewUserClaims(must(user.PublicKey())).Encode(account(jwt.JetStreamLimits{DiskStorage: -1, MemoryStorage: -1})))
	return server.Options{
		TrustedKeys: []string{must(operator.PublicKey())}, AccountResolver: resolver, SystemAccount: must(account(jwt.JetStreamLimits{}).PublicKey()),
	}, write(t, must(jwt.FormatUserConfig(token, must(user.Seed()))))
}

func TestCredentials(t *testing.T) {
	cert, key, trust := certificate(t)
	mutual := &tls.Config{Certificates: []tls.Certificate{must(tls.LoadX509KeyPair(cert, key))}, ClientCAs: trust, ClientAuth: tls.RequireAndVerifyClientCert}
	user := must(nkeys.CreateUser())
	operator, credentials := operatorMode(t)
	for name, c := range map[string]struct {
		server server.Options
		client config.NATS
	}{
		"token":            {server.Options{Authorization: secret}, config.NATS{Token: secret}},
		"password":         {server.Options{Username: "u", Password: secret}, config.NATS{User: "u", Password: secret}},
		"password in URL":  {server.Options{Username: "u", Password: secret}, config.NATS{URL: "nats://u:" + secret + "@"}},
		"nkey":             {server.Options{Nkeys: []*server.NkeyUser{{Nkey: must(user.PublicKey())}}}, config.NATS{NKey: write(t, must(user.Seed()))}},
		"credentials file": {operator, config.NATS{Credentials: credentials}},
		"mutual TLS":       {server.Options{TLSConfig: mutual, TLSVerify: true, TLSTimeout: 60}, config.NATS{TLSCA: cert, TLSCert: cert, TLSKey: key}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			cfg, field := settings(t), synth.NewField(4, 1)
			c.server.AuthTimeout = 60
			address := config.URL(external(t, c.server))
			cfg.NATS.URL = address
			if _, err := pipeline.Start(t.Context(), cfg, nil); err == nil {
				t.Fatal("it started with no credentials")
			}
			cfg.NATS = c.client
			cfg.NATS.URL += address
			r := start(t, cfg)
			r.expectBars(r.ask("zigbar.in.s", snapshotOf(field)), field)
			if strings.Contains(r.log.String()+r.stage.NATSURL(), secret) {
				t.Errorf("the log has the secret:\n%s", r.log)
			}
		})
	}
}

func TestDefaultRetentionFitsASmallServer(t *testing.T) {
	t.Parallel()
	cfg, field := settings(t), synth.NewField(4, 1)
	cfg.NATS.URL = config.URL(external(t, server.Options{JetStreamMaxStore: 100 << 20}))
	for range 2 {
		r := start(t, cfg)
		r.expectBars(r.ask("zigbar.in.s", snapshotOf(field)), field)
		if err := r.stage.Stop(); err != nil || !strings.Contains(r.log.String(), `"inputs":16777216`) {
			t.Fatalf("%v\n%s", err, r.log)
		}
	}
}

// oldServer answers a client as nats-server 2.9.10 does.
func oldServer(t *testing.T) string {
	listener := must(net.Listen("tcp", "127.0.0.1:0"))
	t.Cleanup(func() { _ = listener.Close() })
	go func() {
		if conn, err := listener.Accept(); err == nil {
			defer conn.Close()
			_, _ = io.WriteString(conn, `INFO {"version":"2.9.10","proto":1,"headers":true,"max_payload":1048576}`+"\r\n")
			for buffer, n := make([]byte, 4096), 0; err == nil; {
				if n, err = conn.Read(buffer); strings.Contains(string(buffer[:n]), "PING") {
					_, err = io.WriteString(conn, "PONG\r\n")
				}
			}
		}
	}()
	return listener.Addr().String()
}

func TestRefusalsToStart(t *testing.T) {
	t.Parallel()
	busy := settings(t)
	running := start(t, busy).stage
	use := func(address string) func(*config.Config) {
		return func(c *config.Config) { c.NATS.URL = config.URL(address) }
	}
	for want, adjust := range map[string]func(*config.Config){
		"set broker.token, or ask":                      func(c *config.Config) { c.Broker.Listen = "0.0.0.0:0" },
		"http.allow_unauthenticated":                    func(c *config.Config) { c.HTTP.Listen = ":0" },
		"another zigbar uses the directory":             func(c *config.Config) { c.Broker.Data = busy.Broker.Data },
		"starting the embedded broker: Error listening": func(c *config.Config) { c.Broker.Listen = strings.TrimPrefix(running.NATSURL(), "nats://") },
		"has 2 partitions and cluster.partitions is 3":  func(c *config.Config) { use(running.NATSURL())(c); c.Cluster.Partitions = 3 },
		`belongs to the prefix "zigbar"`:                func(c *config.Config) { use(running.NATSURL())(c); c.Prefix = "Zigbar" },
		"it is not part of a cluster":                   func(c *config.Config) { use(running.NATSURL())(c); c.Prefix, c.Cluster.Replicas = "r", 3 },
		"version 2.9.10 and zigbar needs 2.11":          use(oldServer(t)),
		"too little storage for the retention settings": use(external(t, server.Options{JetStreamMaxStore: 1 << 20})),
		"nats://[redacted]@127.0.0.1:port is not a URL": use("nats://u:" + secret + "@127.0.0.1:port"),
	} {
		cfg := settings(t)
		adjust(&cfg)
		if _, err := pipeline.Start(t.Context(), cfg, nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
