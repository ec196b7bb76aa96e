package si3228x

import (
	"fmt"
	"io"
	"os"
	"time"
)

// maxBoardFile is many times the size of any patch.
const maxBoardFile = 1 << 20

// A Board is an integrator's file: the patch for one revision of chip, and the
// steps that suit it to one board. docs/proslic.md defines the format.
type Board struct {
	name     string
	identity byte
	patch    patch
	steps    map[section][]step
}

type patch struct {
	id      uint32
	code    []uint32
	jumps   [maxJumps]uint16
	support []ramWord // each channel has its own copy of these
}

type ramWord struct {
	address uint16
	value   uint32
}

type section string

const (
	sectionPatch     section = "patch"
	sectionConfigure section = "configure"
	sectionPowerUp   section = "power-up"
	sectionFeed      section = "feed"
	sectionRinging   section = "ringing"
	sectionImpedance section = "impedance"
	sectionShutdown  section = "shutdown"
)

var sections = []section{sectionPatch, sectionConfigure, sectionPowerUp, sectionFeed, sectionRinging, sectionImpedance, sectionShutdown}

type step struct {
	line   int
	action action
	location
	mask, value uint32
	time        time.Duration
}

type action uint8

const (
	actionWrite action = iota
	actionWait
	actionPoll
)

type location struct {
	inRAM   bool
	address uint16
}

// LoadBoard reads a board file. Its error gives every fault on a line of its
// own, with the line number and the mend.
func LoadBoard(path string) (*Board, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	text, err := io.ReadAll(io.LimitReader(f, maxBoardFile+1))
	if err != nil {
		return nil, err
	}
	if len(text) > maxBoardFile {
		return nil, fmt.Errorf("%s: over 1 MiB, so not a board file", path)
	}
	return parseBoard(path, string(text))
}
