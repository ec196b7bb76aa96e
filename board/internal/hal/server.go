// Package hal serves the TR-104 tree to RDK-B's Telco Voice Manager, by its
// JSON HAL: objects one after another on a TCP connection.
//
// The protocol has no authentication, so the configuration allows it only on
// loopback. Each connection has its own goroutine, and none can hold up a call.
// Of ngata the package imports tr104 and journal.
package hal

import (
	"context"
	"errors"
	"log/slog"
	"net"
	"net/netip"
	"sync"
	"time"

	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/board/internal/tr104"
)

const (
	maxConnections = 8
	retryDelay     = 2 * time.Second
)

// A Tree is what is served.
type Tree interface {
	Get(paths ...string) ([]tr104.Parameter, error)
	Set(...tr104.Assignment) error
}

// A Server listens nowhere until it is configured, and must be closed.
type Server struct {
	tree    Tree
	journal *journal.Journal
	log     *slog.Logger
	slots   chan struct{}
	running sync.WaitGroup

	mu      sync.Mutex
	address netip.AddrPort
	stop    context.CancelFunc
	closed  bool
}

// New returns a Server.
func New(tree Tree, j *journal.Journal) *Server {
	return &Server{tree: tree, journal: j, log: j.Logger(), slots: make(chan struct{}, maxConnections), stop: func() {}}
}

// Configure moves the server to an address, or with an invalid one turns it off.
// An address that is taken is logged and tried again: calls do not need it.
func (s *Server) Configure(address netip.AddrPort) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed || address == s.address {
		return
	}
	s.stop()
	if s.address = address; !address.IsValid() {
		return
	}
	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	listener, err := net.Listen("tcp", address.String())
	if err != nil {
		s.log.Error("HAL not available", "key", "management.hal", "error", err)
	}
	s.running.Go(func() {
		for err != nil {
			if !pause(ctx, retryDelay) {
				return
			}
			listener, err = net.Listen("tcp", address.String())
		}
		s.accept(ctx, listener)
	})
}

// Close ends the connections.
func (s *Server) Close() {
	s.mu.Lock()
	s.closed = true
	s.stop()
	s.mu.Unlock()
	s.running.Wait()
}

func (s *Server) accept(ctx context.Context, listener net.Listener) {
	defer context.AfterFunc(ctx, func() { listener.Close() })()
	for {
		conn, err := listener.Accept()
		switch {
		case errors.Is(err, net.ErrClosed):
			return
		case err != nil: // out of descriptors, perhaps
			pause(ctx, retryDelay)
		default:
			s.admit(ctx, conn)
		}
	}
}

func (s *Server) admit(ctx context.Context, conn net.Conn) {
	select {
	case s.slots <- struct{}{}:
		s.running.Go(func() {
			defer func() { <-s.slots }()
			s.serve(ctx, conn)
		})
	default:
		s.log.Warn("HAL connection refused", "open", maxConnections)
		conn.Close()
	}
}

// pause reports whether the context outlasted it.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-time.After(d):
		return true
	case <-ctx.Done():
		return false
	}
}
