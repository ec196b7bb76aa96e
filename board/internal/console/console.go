// Package console is the field engineer's commands. The same ones serve the
// serial port, the interactive ngata ctl and scripts; package shell carries
// them.
//
// A command runs on its session's goroutine. It takes a copy of what it needs
// from the control loop and only then prints, so no terminal can hold up a
// call. The package imports its neighbours under board, sip and slic.
package console

import (
	"context"
	"io"
	"log/slog"
	"sync"
	"sync/atomic"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/console/shell"
	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/board/internal/tr104"
)

// Options are what the console works on.
type Options struct {
	Adapter *adapter.Adapter
	Journal *journal.Journal
	Tree    *tr104.Tree
	Version string
	// Reload and Set change the running configuration, from the file or in
	// it, and return the keys that changed.
	Reload func() ([]string, error)
	Set    func(key, value string) ([]string, error)
}

// A Console must be closed.
type Console struct {
	Options
	log      *slog.Logger
	commands shell.Commands
	server   *shell.Server
	config   atomic.Pointer[config.Config]

	capturing sync.Mutex // held while a capture starts or stops
	capture   *capture   // the latest, running or not
}

// New returns a Console that listens nowhere until it is configured.
func New(o Options) *Console {
	c := &Console{Options: o, log: o.Journal.Logger()}
	c.commands = c.table()
	c.server = shell.NewServer(c.commands, c.log)
	return c
}

// Vet says why the console could not follow a configuration, if it could not.
func (c *Console) Vet(settings *config.Config) error { return c.server.Vet(settings.Console) }

// Configure gives the console the configuration that is now in force.
func (c *Console) Configure(settings *config.Config) {
	c.config.Store(settings)
	c.server.Configure(settings.Console)
}

// Run runs one command as a script would.
func (c *Console) Run(ctx context.Context, out io.Writer, words []string) error {
	return c.commands.Run(ctx, out, words)
}

// Close ends the sessions and completes any capture.
func (c *Console) Close() {
	c.server.Close()
	c.endCapture()
}
