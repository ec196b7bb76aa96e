// Package board is the assembled device: it reads the configuration, opens
// each line's port, and joins services, sip and slic into a working adapter
// with its console, watchdog and LEDs.
//
// A vendor with a line-interface chip of its own implements [slic.Port], names
// it in [Options.Hardware], and calls [Main]. The package may import any other
// of ngata but the bench.
package board

import (
	"context"
	"io"
	"maps"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/nga-t/ngata/board/internal/adapter"
	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/console"
	"github.com/nga-t/ngata/board/internal/hal"
	"github.com/nga-t/ngata/board/internal/journal"
	"github.com/nga-t/ngata/board/internal/tr104"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/slic"
)

// consoleClosingTime bounds the wait for a command or capture that is stuck on
// its file. It runs while the lines take their leave.
const consoleClosingTime = time.Second

// Options are what the configuration file cannot say. The zero value runs the
// built-in drivers on this machine, and logs to standard error.
type Options struct {
	Log io.Writer
	// Drivers are by the name that a line gives as its driver. They add to
	// the built-in ones, or replace them.
	Drivers map[string]Driver
	// Hardware is as Drivers, for those that have settings or must be made
	// safe after a crash. Its function is called for each line, whenever the
	// file is read, and must touch no hardware.
	Hardware map[string]func() Hardware
	// Overrides stand in for the file's own values, and are never saved. Keys
	// and values are as "config set" takes them.
	Overrides map[string]string
	// Host is for the project's own bench. Leave it nil.
	Host host.Host
}

// A Driver opens the port that a line gives as its device. It is called again,
// after a pause, whenever it or its port fails.
//
// If the context ends meanwhile, it must leave the hardware safe and return
// within two seconds. The port that it returns must not depend on the context.
type Driver func(ctx context.Context, device string) (slic.Port, error)

// An Adapter is a running device. Its methods may be called from any
// goroutine.
type Adapter struct {
	file    config.File
	journal *journal.Journal
	lines   *adapter.Adapter
	console *console.Console
	hal     *hal.Server

	changing sync.Mutex // one reload or stop at a time
	config   *config.Config
	watchdog watchdog
}

// Start runs the adapter that a configuration file describes. It does not wait
// for ports, the network or a registration, and their absence is no error.
func Start(configFile string, o Options) (*Adapter, error) {
	file := o.file(configFile)
	c, err := file.Load()
	if err != nil {
		return nil, err
	}
	if o.Log == nil {
		o.Log = os.Stderr
	}
	if o.Host == nil {
		o.Host = host.System()
	}
	makeRunFolder(c)
	a := &Adapter{file: file, journal: journal.New(o.Log)}
	a.journal.SetLevel(c.Log.Level)
	log := a.journal.Logger()
	log.Info("starting", "version", release(), "lines", len(c.Lines))
	a.lines, err = adapter.Start(c, adapter.Options{Host: o.Host, Journal: a.journal, OpenPort: o.openPort, UserAgent: "ngata/" + release()})
	if err != nil {
		a.journal.Close()
		return nil, err
	}
	tree := tr104.New(tr104.Options{Adapter: a.lines, Journal: a.journal, Edit: a.edit})
	a.hal = hal.New(tree.ForRDK(), a.journal)
	a.console = console.New(console.Options{Tree: tree, Adapter: a.lines, Journal: a.journal, Version: Version(), Reload: a.reload, Set: a.set})
	a.changing.Lock()
	defer a.changing.Unlock()
	a.adopt(c)
	return a, nil
}

// Stop clears any calls, de-registers and leaves every port safe. It returns
// within three seconds.
func (a *Adapter) Stop() {
	closed, late := make(chan struct{}), time.After(consoleClosingTime)
	go func() {
		a.console.Close()
		a.hal.Close()
		close(closed)
	}()
	a.lines.Stop()
	select {
	case <-closed:
	case <-late:
	}

	a.changing.Lock()
	defer a.changing.Unlock()
	a.watchdog.stop()
	a.journal.Logger().Info("stopped")
	a.journal.Close()
}

func (o Options) file(path string) config.File {
	tables := map[string]func() config.Table{}
	for name, newHardware := range o.Hardware {
		tables[name] = func() config.Table { return newHardware().table() }
	}
	return config.File{Path: path, Overrides: o.Overrides, Drivers: slices.Sorted(maps.Keys(o.Drivers)), Tables: tables}
}
