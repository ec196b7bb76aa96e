package console

import (
	"cmp"
	"fmt"

	"github.com/nga-t/ngata/sip/media"
)

// A machineReport is what became of an alarm's or other machine's signal, by
// which an engineer proves it on the installed line.
type machineReport struct {
	Machine string `json:"machine"` // empty if none was recognised
	Frames  uint64 `json:"data_frames"`
	Lost    uint64 `json:"frames_lost"`
	Mended  uint64 `json:"frames_mended"` // of those lost
	Altered uint64 `json:"frames_altered"`
}

func machineOf(d media.DataStats) machineReport {
	return machineReport{Machine: d.Machine.String(), Frames: d.Frames, Lost: d.Lost, Mended: d.Mended, Altered: d.Altered}
}

func (c callReport) verdict() string {
	text := fmt.Sprintf("%s: %d frames, ", cmp.Or(c.Machine, "alarm mode"), c.Frames)
	// An alarm's message goes outwards, where only the far end can count.
	lostThere := c.Far != nil && c.Far.Lost > 0
	switch {
	case c.Lost > 0:
		text += fmt.Sprintf("%d LOST (%d mended), %d altered", c.Lost, c.Mended, c.Altered)
	case lostThere:
		text += fmt.Sprintf("none lost here, %d altered", c.Altered)
	case c.Altered > 0:
		text += fmt.Sprintf("none lost, %d altered", c.Altered)
	default:
		text += "none lost or altered"
	}
	if lostThere {
		text += fmt.Sprintf("; the far end LOST %d packets", c.Far.Lost)
	}
	if c.Redundancy {
		text += fmt.Sprintf("; redundancy made good %d packets", c.Recovered)
	}
	return text
}
