package console

import "testing"

func TestTheVerdictOnAMachineHeedsTheFarEndsLoss(t *testing.T) {
	for lost, want := range map[uint64]string{
		0: "alarm: 905 frames, none lost or altered",
		3: "alarm: 905 frames, none lost here, 0 altered; the far end LOST 3 packets",
	} {
		c := callReport{machineReport: machineReport{Machine: "alarm", Frames: 905}, Far: &farReport{Lost: lost}}
		if got := c.verdict(); got != want {
			t.Errorf("%q, want %q", got, want)
		}
	}
}
