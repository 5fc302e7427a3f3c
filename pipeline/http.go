package pipeline

import (
	"crypto/sha256"
	"crypto/subtle"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/zigbar/zigbar/config"
)

// listenerOf resolves a port's address and loads its certificate, if it has one.
// It refuses to open the port to other machines by accident.
func listenerOf(section string, l config.Listener) (*net.TCPAddr, *tls.Config, error) {
	address, err := net.ResolveTCPAddr("tcp", l.Listen)
	if err != nil {
		return nil, nil, fmt.Errorf("%s.listen: %w", section, err)
	}
	if address.IP == nil {
		address.IP = net.IPv4zero
	}
	if !address.IP.IsLoopback() && l.Token == "" && !l.AllowUnauthenticated {
		return nil, nil, fmt.Errorf("%[1]s.listen %[2]s is not a loopback address, and anyone who reaches it would be let in: "+
			"set %[1]s.token, or ask for no authentication with %[1]s.allow_unauthenticated", section, l.Listen)
	}
	if l.TLSCert == "" {
		return address, nil, nil
	}
	certificate, err := tls.LoadX509KeyPair(l.TLSCert, l.TLSKey)
	if err != nil {
		return nil, nil, fmt.Errorf("%[1]s.tls_cert and %[1]s.tls_key: %[2]w", section, err)
	}
	return address, &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}, nil
}

func (s *Stage) serveHTTP() error {
	cfg := s.cfg.HTTP
	if cfg.Listen == "" {
		return nil
	}
	address, secure, err := listenerOf("http", cfg.Listener)
	if err != nil {
		return err
	}
	var listener net.Listener
	listener, err = net.ListenTCP("tcp", address)
	if err != nil && cfg.Listen == config.Default().HTTP.Listen {
		// A second worker on one machine should start without being told a port.
		s.log.Warn("the usual HTTP port is taken; using a free one", "error", err)
		listener, err = net.ListenTCP("tcp", &net.TCPAddr{IP: address.IP})
	}
	if err != nil {
		return fmt.Errorf("http.listen: %w", err)
	}
	s.httpURL = "http://" + listener.Addr().String()
	if secure != nil {
		s.httpURL, listener = "https://"+listener.Addr().String(), tls.NewListener(listener, secure)
	}
	server := &http.Server{
		Handler: s.routes(), ErrorLog: slog.NewLogLogger(s.log.Handler(), slog.LevelDebug),
		ReadHeaderTimeout: 10 * time.Second, WriteTimeout: 2 * time.Minute, IdleTimeout: 2 * time.Minute,
	}
	go func() { s.fail(fmt.Errorf("serving HTTP: %w", server.Serve(listener))) }()
	s.closers = append(s.closers, func() { _ = server.Close() })
	return nil
}

func (s *Stage) routes() http.Handler {
	mux := http.NewServeMux()
	// Probes need no token. A broker's outage is no reason to restart a worker,
	// so health does not depend on it.
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { fmt.Fprintln(w, "ok") })
	mux.HandleFunc("GET /readyz", func(w http.ResponseWriter, _ *http.Request) {
		if err := s.ready(); err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		fmt.Fprintln(w, "ready")
	})
	mux.Handle("GET /metrics", withToken(s.cfg.HTTP.Token, s.metrics.Handler()))
	mux.Handle("/", withToken(s.cfg.HTTP.Token, &s.page))
	return mux
}

// withToken takes the token as a bearer's or, from browsers, as any user's password.
func withToken(token config.Secret, next http.Handler) http.Handler {
	if token == "" {
		return next
	}
	want := sha256.Sum256([]byte(token))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		given, bearer := strings.CutPrefix(r.Header.Get("Authorization"), "Bearer ")
		if !bearer {
			_, given, _ = r.BasicAuth()
		}
		if got := sha256.Sum256([]byte(given)); subtle.ConstantTimeCompare(got[:], want[:]) != 1 {
			w.Header().Set("WWW-Authenticate", `Basic realm="zigbar"`)
			http.Error(w, "this needs http.token", http.StatusUnauthorized)
			return
		}
		next.ServeHTTP(w, r)
	})
}
