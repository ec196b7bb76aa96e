package board_test

import (
	"encoding/binary"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/internal/host"
	"github.com/nga-t/ngata/internal/lab"
	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/vnet"
)

func TestHelpFitsTheScreenAndComesByManyNames(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		help := h.run("help")
		if rows := strings.Count(help, "\n"); rows > 22 || !strings.HasPrefix(help, "diagnose") {
			t.Errorf("help takes %d rows:\n%s", rows, help)
		}
		for row := range strings.Lines(h.run("help all")) {
			if name := strings.Fields(row)[0]; !strings.Contains(help, name) {
				t.Errorf("help leaves out %s", name)
			}
		}
		for typed, meant := range map[string]string{
			"?": "help", "? ring": "help ring", "ring ?": "help ring", "config --help": "help config", "help quit": "help exit", "QUIT": "exit",
		} {
			if got := h.run(typed); got != h.run(meant) || strings.Contains(got, "error") {
				t.Errorf("%s: %s", typed, got)
			}
		}
		h.expect(h.run("password ?"), "^Saved")
	})
}

func TestATestCallTakesANumberInGroups(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.expect(h.run("call 1 01632 960123"), "01632960123")
		h.expect(h.run("call 1 9 9 9 5"), "error: .*emergency")
	})
}

func TestASlipInASettingIsPointedOut(t *testing.T) {
	inHouse(t, 1, func(h *house) {
		h.expect(h.run("config set line.1.user 01632-960001"), "But: .*punctuation is dropped")
		h.expect(h.run("status"), "01632960001")
	})
}

func saved(t *testing.T, s lab.Settings) string {
	s.Set("sip.proxies", `["192.0.2.10"]`)
	path := filepath.Join(t.TempDir(), "ngata.toml")
	if err := os.WriteFile(path, []byte(s.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCheckGivesTheLevelOfADoubtfulRecording(t *testing.T) {
	const header = "RIFF\xff\xff\xff\x7fWAVEfmt \x10\x00\x00\x00\x01\x00\x01\x00\x40\x1f\x00\x00\x80\x3e\x00\x00\x02\x00\x10\x00data"
	pause := make([]int16, 80_000)
	for want, sound := range map[string][]int16{
		"fault.wav is silent":                       pause,
		"fault.wav is 18 dB too loud, at 2 dBm0":    ear.Tone(8000, 2, 700),
		"fault.wav is 20 dB too quiet, at -36 dBm0": ear.Tone(8000, -36, 700),
		"": slices.Concat(pause, ear.Words("fault"), pause),
	} {
		folder, s := t.TempDir(), lab.NewSettings(1)
		s.Set("announcements", "'"+folder+"'")
		file, _ := binary.Append(binary.LittleEndian.AppendUint32([]byte(header), uint32(2*len(sound))), binary.LittleEndian, sound)
		if err := os.WriteFile(filepath.Join(folder, "fault.wav"), file, 0o600); err != nil {
			t.Fatal(err)
		}
		var out strings.Builder
		err := board.Check(saved(t, s), &out, board.Options{})
		if _, note, _ := strings.Cut(out.String(), "# Note: announcements: "); err != nil || !strings.HasPrefix(note, want) || want == "" && note != "" {
			t.Errorf("got %q, %v; want %q", note, err, want)
		}
	}
}

func TestATakenPortNamesItsKey(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		machine := vnet.New(1).Host("192.0.2.100")
		other, err := machine.ListenSignalling(host.Binding{Address: netip.MustParseAddrPort("0.0.0.0:5060")})
		if err != nil {
			t.Fatal(err)
		}
		defer other.Close()
		_, err = board.Start(saved(t, lab.NewSettings(1)), board.Options{Host: machine, Log: io.Discard})
		if err == nil || !strings.HasPrefix(err.Error(), "sip.listen: another program has port 5060") {
			t.Errorf("got %v", err)
		}
	})
}
