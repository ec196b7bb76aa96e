// Acme is the firmware of an imaginary vendor: all of ngata, and a driver of its
// own for lines that say driver = "acme". It is built as a module by itself.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/alsa"
)

func main() {
	board.Main(board.Options{Hardware: map[string]func() board.Hardware{"acme": newLine}})
}

// newLine describes one line, and its table, [line.acme].
func newLine() board.Hardware {
	var sound string
	var socket int
	return board.Hardware{
		Keys: []board.Key{
			{Name: "sound", Value: board.Text(&sound), Required: `the sound card, such as "hw:0,0"`},
			{Name: "socket", Value: board.Integer(&socket, 0, 1), Default: "0"},
		},
		Place: func() string { return fmt.Sprint("socket ", socket) },
		Open: func(_ context.Context, device string) (slic.Port, error) {
			chip, err := os.OpenFile(device, os.O_RDWR, 0)
			if err != nil {
				return nil, err
			}
			pcm, err := alsa.Open(sound, alsa.Options{Channel: socket})
			if err != nil {
				return nil, errors.Join(err, chip.Close())
			}
			return &port{pcm: pcm, chip: chip, socket: int64(socket)}, nil
		},
		MakeSafe: func(device string) error {
			chip, err := os.OpenFile(device, os.O_WRONLY, 0)
			if err != nil {
				return err
			}
			_, err = chip.WriteAt([]byte{byte(slic.FeedNone)}, int64(socket))
			return errors.Join(err, chip.Close())
		},
	}
}
