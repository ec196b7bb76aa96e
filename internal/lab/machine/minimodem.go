//go:build bench

package machine

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nga-t/ngata/dsp"
)

// A recordedCall plays what minimodem made of each end's text, and afterwards
// has it read what the other end heard.
type recordedCall struct {
	file          string
	modes         [2][]string
	texts         [2]string
	saying, heard [2][]int16
	// On one channel, an end does not listen while it speaks.
	oneChannel bool
}

// v21AtOnce has both ends type flat out from their first bit, with no tone or
// carrier before it.
func v21AtOnce(random *rand.Rand, folder string) (Call, error) {
	c := &recordedCall{modes: [2][]string{{"-M", "980", "-S", "1180", "300"}, {"-M", "1650", "-S", "1850", "300"}}}
	return c, c.record(random, folder, 195)
}

// baudot has the answerer type, and then the caller.
func baudot(random *rand.Rand, folder string) (Call, error) {
	c := &recordedCall{modes: [2][]string{{"tdd"}, {"tdd"}}, oneChannel: true}
	err := c.record(random, folder, 39)
	c.saying[Caller] = append(silence(len(c.saying[Answerer])+500*ms), c.saying[Caller]...)
	return c, err
}

const wavHeaderSize = 44

func (c *recordedCall) record(random *rand.Rand, folder string, length int) error {
	c.file = filepath.Join(folder, "minimodem.wav")
	for end := range c.texts {
		c.texts[end] = randomText(random, letters, length)
		if _, err := c.minimodem(End(end), "--tx", "--volume", fmt.Sprint(peakOf(sendLevel)/math.MaxInt16)); err != nil {
			return err
		}
		wav, err := os.ReadFile(c.file)
		if err != nil {
			return err
		}
		c.saying[end] = silence((len(wav) - wavHeaderSize) / 2)
		if _, err := binary.Decode(wav[wavHeaderSize:], binary.LittleEndian, c.saying[end]); err != nil {
			return err
		}
	}
	return nil
}

func (c *recordedCall) minimodem(sender End, options ...string) (string, error) {
	cmd := exec.Command("minimodem", slices.Concat(options, []string{"-q", "-R", fmt.Sprint(dsp.Rate), "-f", c.file}, c.modes[sender])...)
	cmd.Stdin = strings.NewReader(c.texts[sender])
	text, err := cmd.Output()
	if err != nil {
		return "", fmt.Errorf("minimodem: %w; this needs: apt-get install minimodem", err)
	}
	return string(text), nil
}

func (c *recordedCall) Exchange(end End, heard, said *dsp.Frame) {
	if play(&c.saying[end], said); !c.oneChannel || *said == (dsp.Frame{}) {
		c.heard[end] = append(c.heard[end], heard[:]...)
	}
}

func (c *recordedCall) Over() bool { return len(c.saying[Caller])+len(c.saying[Answerer]) == 0 }

func (c *recordedCall) Finish() error { return cmp.Or(c.read(Caller), c.read(Answerer)) }

// read puts what was heard under the last recording's header, for minimodem to read.
func (c *recordedCall) read(sender End) error {
	wav, err := os.ReadFile(c.file)
	if err != nil {
		return err
	}
	wav, _ = binary.Append(wav[:wavHeaderSize], binary.LittleEndian, c.heard[sender.other()])
	binary.LittleEndian.PutUint32(wav[4:], uint32(len(wav)-8))
	binary.LittleEndian.PutUint32(wav[wavHeaderSize-4:], uint32(len(wav)-wavHeaderSize))
	if err := os.WriteFile(c.file, wav, 0o600); err != nil {
		return err
	}
	text, err := c.minimodem(sender, "--rx")
	return cmp.Or(err, compare(sender, c.texts[sender], text))
}
