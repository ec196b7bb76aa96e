//go:build interop

package interop

import (
	"os/exec"
	"testing"

	"github.com/nga-t/ngata/internal/lab/ear"
)

// The line has an echo, so a party is heard alone only if the canceller works.
func TestShippedBinariesUnderQEMU(t *testing.T) {
	for _, build := range Builds {
		t.Run(build.Platform, func(t *testing.T) {
			Make(t, build.Binary())
			Run(t, func(r *Rig) {
				ngata, alice := r.withAlice(Setup{Command: build.Command(), Line: "[line.sim]\necho_loss = 12"})
				phone := ngata.Phone
				phone.Speak(nil)
				phone.Connect(alice)
				phone.ListensTo(Alice)
				alice.HearsNothing()
				phone.Speak(ear.Hum(User.Voice))
				phone.TalksWith(alice)
				phone.Replace()
				alice.Cleared()
				takeCall(phone, alice)
				ngata.Stop()
			})
		})
	}
}

func TestSignalProcessingIsTheSameOnEveryProcessor(t *testing.T) {
	for _, build := range Builds {
		t.Run(build.Platform, func(t *testing.T) {
			tests := "build/" + build.Platform + "/dsp.test"
			Make(t, tests)
			command := append(build.Emulator(), Root(tests), "-test.run", "Kernels|SameSamples")
			if output, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput(); err != nil {
				t.Errorf("%s (from Debian's qemu-user): %v\n%s", command[0], err, output)
			}
		})
	}
}
