package si3228x

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	model "github.com/nga-t/ngata/internal/lab/chipmodel/proslic"
	"github.com/nga-t/ngata/slic/internal/proslic/rig"
)

func edited(t *testing.T, old, new string) string {
	if !strings.Contains(model.Si3228xBoardFile, old) {
		t.Fatalf("the model's file has no %q", old)
	}
	return strings.Replace(model.Si3228xBoardFile, old, new, 1)
}

func TestFaultsGiveTheLineAndTheMend(t *testing.T) {
	for _, c := range [][3]string{
		{"si3228x 1", "si3228x 2", `b:2: not a board file of this version: begin with "format si3228x 1"`},
		{"chip 0xCB", "", `no "chip"`},
		{"chip 0xCB", "chip 0xFF", "b:3: the identity must be a number from 1 to 254"},
		{"chip 0xCB", "reg 1 2", `b:3: "reg" is outside any section`},
		{"id 0x1234567", "", `no "id"`},
		{"0xFFFFF\n", "0x100000\n", "b:7: an unshifted patch word must be a number from 0 to 1048575"},
		{"code 1 2", "code 0100 2", `b:8: "0100" is ambiguous`},
		{"jump 7", "jump 0", "b:10: jump 0 was already given on line 9"},
		{"jump 7", "jump 16", "b:10: the index must be a number from 0 to 15"},
		{"ram 800", "ram 1359", `b:12: remove this, as the driver keeps ram 1359 for the patch: use "code"`},
		{"ram 800 0x1FFFFFFF", "ram 800 -1", "b:12: the value must be a number from 0 to 536870911"},
		{"[power-up]", "[powerup]", `b:18: unknown "[powerup]": did you mean "[power-up]"?`},
		{"wait 10ms", "wait 10", "b:20: a time must be from 1ms to 5s, with its unit"},
		{"wait 10ms", "sleep 10ms", `b:20: unknown "sleep": use one of reg, ram, wait, poll`},
		{"0x700000 0x400000 50ms", "0x400000 0x700000 50ms", "b:24: 0x700000 has bits outside the mask"},
		{" 50ms", "", `b:24: write "poll reg|ram ADDRESS MASK VALUE TIME"`},
		{"ram 634 0x111", "wait 1s", "nothing is written in [feed]"},
		{"reg 38 0", "reg 30 4", "b:30: remove this, as the driver keeps reg 30 for the linefeed state"},
		{"reg 38 0", "reg 38 256", "b:30: the value must be a number from 0 to 255"},
		{"[impedance]", "[feed]", "b:33: [feed] was already given on line 26"},
		{"ram 1538 0x300000", "ram 1538 0\nwait 2s", "b:37: [shutdown] may take 2s"},
		{"\nend\n", "\nend\nreg 1 1", `b:41: nothing may follow "end"`},
		{"code 1 2", strings.Repeat("?\n", 30) + "code", "b: and 10 more"},
		{model.Si3228xBoardFile, "# nothing", "b:1: the file is empty"},
	} {
		_, err := parseBoard("b", edited(t, c[0], c[1]))
		rig.WantError(t, err, c[2])
	}
}

func TestAFileCutShortIsRefused(t *testing.T) {
	whole := strings.TrimSpace(model.Si3228xBoardFile)
	for n := range len(whole) {
		if _, err := parseBoard("b", whole[:n]); err == nil {
			t.Fatalf("accepted the first %d bytes", n)
		}
	}
}

func TestLoadBoard(t *testing.T) {
	path := filepath.Join(t.TempDir(), "b")
	load := func(text string) error {
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		_, err := LoadBoard(path)
		return err
	}
	_, err := LoadBoard(path)
	rig.WantError(t, err, "no such file")
	rig.WantError(t, load(strings.Repeat("#", maxBoardFile+1)), "over 1 MiB")
	if err := load("\uFEFF" + strings.ReplaceAll(model.Si3228xBoardFile, "\n", "\r\n")); err != nil {
		t.Errorf("as saved on Windows: %v", err)
	}
}

func FuzzParseBoard(f *testing.F) {
	f.Add(model.Si3228xBoardFile)
	located := regexp.MustCompile(`^b:(\d+:| and \d+ more)[^\x00-\x1F]*$`)
	f.Fuzz(func(t *testing.T, text string) {
		board, err := parseBoard("b", text)
		if err != nil {
			for _, line := range strings.Split(err.Error(), "\n") {
				if !located.MatchString(line) {
					t.Fatalf("a fault without a line, or with a control character: %q", line)
				}
			}
			return
		}
		for _, s := range sections[1:] {
			for _, step := range board.steps[s] {
				if step.action == actionWrite && !step.inRAM && (step.address == regLinefeed || step.value > 0xFF) {
					t.Fatalf("accepted %+v", step)
				}
			}
		}
	})
}
