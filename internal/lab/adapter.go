package lab

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/internal/pair"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/sim"
)

// A Port opens a line with a telephone on its far end.
type Port func(pair.Telephone) (slic.Port, error)

// SimulatedPort returns the simulated SLIC, with no echo for a loss of 0 dB.
func SimulatedPort(echoLoss float64) Port {
	return func(t pair.Telephone) (slic.Port, error) { return sim.Attach(t, sim.Options{EchoLoss: echoLoss}), nil }
}

// Metered gives a port the telephone's own charge meter, if it has one.
func Metered(port Port) Port {
	return func(t pair.Telephone) (slic.Port, error) {
		p, err := port(t)
		if meter, has := t.(slic.Meter); has && err == nil {
			return meteredPort{p, meter}, nil
		}
		return p, err
	}
}

type meteredPort struct {
	slic.Port
	slic.Meter
}

// An Adapter is the firmware, running in this process.
type Adapter struct {
	board       *board.Adapter
	folder      string
	stopTracing func() // for one that [Open] started
}

// Start starts the adapter with a telephone on each line whose device is that
// telephone's name. Its log goes to the ladder.
func Start(s Settings, h host.Host, port Port, phones []*telephone.Telephone, l *ladder.Ladder) (*Adapter, error) {
	folder, err := os.MkdirTemp("", "ngata-lab")
	if err != nil {
		return nil, err
	}
	open := func(_ context.Context, device string) (slic.Port, error) {
		for _, phone := range phones {
			if phone.Name() == device {
				return port(phone)
			}
		}
		return nil, fmt.Errorf("the bench has no telephone %q", device)
	}
	a := &Adapter{folder: folder}
	if err = a.Write(s); err == nil {
		a.board, err = board.Start(a.file(), board.Options{Log: logWriter{l}, Host: h, Drivers: map[string]board.Driver{"sim": open}})
	}
	if err != nil {
		os.RemoveAll(folder)
		return nil, err
	}
	return a, nil
}

func (a *Adapter) file() string { return filepath.Join(a.folder, "ngata.toml") }

// Write replaces the configuration file.
func (a *Adapter) Write(s Settings) error { return os.WriteFile(a.file(), []byte(s.String()), 0o600) }

// Reload does what SIGHUP does.
func (a *Adapter) Reload() error { return a.board.Reload() }

// Command runs a console command and returns what it printed.
func (a *Adapter) Command(ctx context.Context, words ...string) (string, error) {
	var out strings.Builder
	err := a.board.Command(ctx, &out, words...)
	return out.String(), err
}

// Stop does what SIGTERM does.
func (a *Adapter) Stop() {
	a.board.Stop()
	if a.stopTracing != nil {
		a.stopTracing()
	}
	os.RemoveAll(a.folder)
}

type logWriter struct{ ladder *ladder.Ladder }

var timestamp = regexp.MustCompile(`^(time=\S+|[-/\d]+[T ][:.\d]+\S*) `)

func (w logWriter) Write(p []byte) (int, error) {
	for line := range strings.Lines(string(p)) {
		w.ladder.Add(ladder.Entry{Kind: ladder.Log, Text: timestamp.ReplaceAllString(strings.TrimSpace(line), "")})
	}
	return len(p), nil
}
