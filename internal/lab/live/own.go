package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/BurntSushi/toml"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/sim"
)

const usualListen = "0.0.0.0:5060"

// An Own is a house on somebody's own file, and so on their own provider.
//
// The file may have been written for a box, and is run by anyone on any
// machine. So it gets no hardware, and no default that needs root.
type Own struct {
	House   `json:"-"`
	Domain  string   `json:"domain"`
	Console string   `json:"console"` // the control socket, if there is one
	Notes   []string `json:"notes"`   // where this departs from the file

	options board.Options
	folder  string
}

// effective is what matters here of the settings that [board.Check] prints.
type effective struct {
	Profile    string
	Console    struct{ Socket string }
	Management struct{ HAL string }
	SIP        struct{ Domain, Listen string }
	Line       []struct {
		User, Driver, Device string
		Sim                  struct {
			EchoLoss float64 `toml:"echo_loss"`
		}
	}
}

// Open starts the adapter with a telephone on each of a file's simulated lines.
func Open(h host.Host, file string, log io.Writer) (*Own, error) {
	var listing strings.Builder
	if err := board.Check(file, &listing, board.Options{}); err != nil {
		return nil, err
	}
	var settings effective
	if _, err := toml.Decode(listing.String(), &settings); err != nil {
		return nil, err
	}
	o := &Own{House: newHouse(), Domain: settings.SIP.Domain}
	o.options = board.Options{Host: h, Log: log, Drivers: map[string]board.Driver{}, Overrides: map[string]string{}}
	if o.wire(settings); len(o.Phones) == 0 {
		return nil, fmt.Errorf(`%s has no line for the page's telephones; give one driver = "sim"`, file)
	}
	if err := o.leaveTheBox(settings); err != nil {
		return nil, err
	}
	var err error
	o.adapter, err = lab.Open(file, o.options, o.Ladder)
	if errors.Is(err, syscall.EADDRINUSE) && settings.SIP.Listen == usualListen {
		o.options.Overrides["sip.listen"] = "0.0.0.0:0"
		o.Notes = append(o.Notes, "Another program has port 5060, so SIP uses a free one.")
		o.adapter, err = lab.Open(file, o.options, o.Ladder)
	}
	if err != nil {
		os.RemoveAll(o.folder)
		return nil, err
	}
	return o, nil
}

// wire gives each line a port in memory. One that is not simulated must not
// register, or it would take its box's calls and ring nowhere.
func (o *Own) wire(settings effective) {
	ports := map[string]func() slic.Port{}
	for i, l := range settings.Line {
		if l.Driver != "sim" {
			o.options.Overrides[fmt.Sprintf("line.%d.enabled", i+1)] = "false"
			o.options.Drivers[l.Driver] = func(context.Context, string) (slic.Port, error) {
				return sim.Attach(telephone.New("", nil), sim.Options{}), nil
			}
			o.Notes = append(o.Notes, fmt.Sprintf(`Line %d is switched off, as its driver is %q and not "sim".`, i+1, l.Driver))
			continue
		}
		phone := o.plugIn(Socket{Line: i + 1, Room: fmt.Sprint("Line ", i+1), Number: national(l.User)})
		if settings.Profile == "1tr126" {
			phone.SetCountry(ear.Germany)
		}
		ports[l.Device] = func() slic.Port { return sim.Attach(phone, sim.Options{EchoLoss: l.Sim.EchoLoss}) }
	}
	o.options.Drivers["sim"] = func(_ context.Context, device string) (slic.Port, error) {
		if open := ports[device]; open != nil {
			return open(), nil
		}
		return nil, errors.New("the page has no telephone for this line; start ngata-lab serve again")
	}
}

// leaveTheBox switches off what only a box has, above all its watchdog, which
// would restart a laptop. The console moves out of /run.
func (o *Own) leaveTheBox(settings effective) (err error) {
	for _, key := range []string{"box.watchdog", "box.led_registered", "box.led_in_use", "box.led_message", "console.serial"} {
		o.options.Overrides[key] = ""
	}
	if settings.Management.HAL != "" {
		o.options.Overrides["management.hal"] = ""
	}
	if o.Console = settings.Console.Socket; !strings.HasPrefix(strings.TrimPrefix(o.Console, "/var"), "/run/ngata") {
		return nil
	}
	if o.folder, err = os.MkdirTemp("", "ngata-lab"); err == nil {
		o.Console = filepath.Join(o.folder, "console")
		o.options.Overrides["console.socket"] = o.Console
	}
	return err
}

// Close clears any calls and de-registers.
func (o *Own) Close() {
	o.adapter.Stop()
	os.RemoveAll(o.folder)
}

func national(user string) string {
	if rest, british := strings.CutPrefix(user, "+44"); british {
		return "0" + rest
	}
	return user
}
