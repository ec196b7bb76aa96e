package board_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/telephone"
	"github.com/nga-t/ngata/internal/lab/vnet"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/sim"
)

type limitedPort struct{ slic.Port }

func (limitedPort) Limits() slic.Limits { return slic.NoPolarity | slic.NoBreak }

func TestTheConsoleSaysWhatAPortLacks(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		h := &house{T: t, folder: t.TempDir()}
		h.check(os.WriteFile(h.path("ngata.toml"), []byte(lab.NewSettings(1).String()), 0o600))
		open := func(context.Context, string) (slic.Port, error) {
			return limitedPort{sim.Attach(telephone.New("phone", nil), sim.Options{})}, nil
		}
		var err error
		h.Adapter, err = board.Start(h.path("ngata.toml"), board.Options{Log: new(transcript), Host: vnet.New(1).Host("192.0.2.100"), Drivers: map[string]board.Driver{"sim": open}})
		h.check(err)
		defer h.Stop()
		time.Sleep(time.Second)
		h.expect(h.run("status"), "open; lacks polarity reversal, the end-of-call break")
		h.expect(h.run("status -json"), `"lacks": ?\[ ?"polarity reversal", ?"the end-of-call break" ?\]`)
		h.expect(h.run("diagnose"), "It lacks polarity reversal, the end-of-call break")
	})
}

func TestAWrongDeviceForAKernelPortIsBlamed(t *testing.T) {
	file := filepath.Join(t.TempDir(), "toml")
	for _, c := range []struct{ driver, device, want string }{
		{"dahdi", file + ".absent", "no such file"},
		{"airoha", file + ".absent", "no such file"},
		{"dahdi", os.DevNull, "the device is not /dev/dahdi/channel"},
		{"airoha", os.DevNull, "does not answer as an en75xx telephone port"},
	} {
		text := "console.socket = ''\nsip.domain = 'ngat.test'\n[[line]]\nuser = '1'\npassword = 'x'\ndriver = %q\ndevice = %q\n"
		if err := os.WriteFile(file, fmt.Appendf(nil, text, c.driver, c.device), 0o600); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(board.MakeSafe(file, board.Options{})); !strings.Contains(got, ".device: ") || !strings.Contains(got, c.want) {
			t.Errorf("%s on %s: %s", c.driver, c.device, got)
		}
	}
}
