// Package web is the live bench in a browser: one embedded page, and the few
// requests that it makes. It serves only its own page on loopback, and may
// import the rest of the bench.
package web

import (
	"embed"
	"io/fs"
	"net"
	"net/http"
	"net/netip"

	"github.com/nga-t/ngata/internal/lab/live"
)

//go:embed page
var files embed.FS

type server struct {
	house  *live.House
	bench  *live.Bench // one of these two is nil
	own    *live.Own
	phones []*phone
}

// Handler returns the whole site for a bench, whose telephones it takes over.
func Handler(b *live.Bench) http.Handler { return (&server{house: &b.House, bench: b}).site() }

// OwnHandler is like [Handler] for a provider that the page cannot control.
func OwnHandler(o *live.Own) http.Handler { return (&server{house: &o.House, own: o}).site() }

func (s *server) site() http.Handler {
	for i, t := range s.house.Phones {
		s.phones = append(s.phones, newPhone(s.house.Sockets[i], t))
	}
	page, _ := fs.Sub(files, "page")
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(page))
	mux.HandleFunc("GET /events", s.events)
	mux.HandleFunc("GET /line/{line}/sound", s.forLine(streamSound))
	mux.HandleFunc("POST /line/{line}/sound", s.forLine(takeSound))
	mux.HandleFunc("POST /line/{line}/{action}", s.forLine(s.lineAction))
	mux.HandleFunc("POST /provider/{action}", answering(s.providerAction))
	mux.HandleFunc("POST /diagnose", answering(s.diagnose))
	return guard(mux)
}

// guard refuses other sites' pages, and names that somebody has pointed at loopback.
func guard(next http.Handler) http.Handler {
	const largestBody = 64 << 10
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		origin, site := r.Header.Get("Origin"), r.Header.Get("Sec-Fetch-Site")
		followedLink := r.Method == http.MethodGet && r.URL.Path == "/" && r.Header.Get("Sec-Fetch-Dest") == "document"
		switch {
		case !IsLoopback(r.Host):
			http.Error(w, "the bench answers only as localhost or a loopback address", http.StatusForbidden)
		case origin != "" && origin != "http://"+r.Host, site != "" && site != "same-origin" && site != "none" && !followedLink:
			http.Error(w, "the bench answers only its own page", http.StatusForbidden)
		default:
			w.Header().Set("Content-Security-Policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'")
			w.Header().Set("X-Content-Type-Options", "nosniff")
			w.Header().Set("Cache-Control", "no-store")
			r.Body = http.MaxBytesReader(w, r.Body, largestBody)
			next.ServeHTTP(w, r)
		}
	})
}

// IsLoopback reports whether a host and port can only mean this machine.
func IsLoopback(hostPort string) bool {
	name, _, err := net.SplitHostPort(hostPort)
	if err != nil {
		name = hostPort
	}
	address, err := netip.ParseAddr(name)
	return name == "localhost" || err == nil && address.IsLoopback()
}

// answering tells the page of a handler's error.
func answering(handle func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := handle(w, r); err != nil {
			http.Error(w, err.Error(), http.StatusBadRequest)
		}
	}
}
