package board

import (
	"fmt"
	"io"

	"github.com/nga-t/ngata/board/internal/adapter"
)

// Check reads a configuration file and the announcements that it names, and
// touches no hardware or network. It writes the effective settings, with
// secrets masked, or returns every fault with its key, line and mend.
func Check(configFile string, out io.Writer, o Options) error {
	c, err := o.file(configFile).Load()
	if err != nil {
		return err
	}
	voices, err := adapter.LoadVoices(c)
	if err != nil {
		return err
	}
	text := c.String()
	for _, file := range voices.Ignored() {
		text += fmt.Sprintf("# %q is not the name of an announcement, so it is never played\n", file)
	}
	for _, note := range adapter.Cautions(c, voices) {
		text += fmt.Sprintf("# Note: %s: %s\n", note.Key, note.Text)
	}
	_, err = io.WriteString(out, text)
	return err
}
