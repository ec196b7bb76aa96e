package board

import (
	"errors"
	"io/fs"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/airoha"
	"github.com/nga-t/ngata/slic/dahdi"
)

// This file opens the ports whose chip the kernel runs.

func openDAHDI(device string, table *config.DAHDI) (slic.Port, error) {
	port, err := dahdi.Open(device, dahdi.Options{Channel: table.Channel, Buffer: table.Buffer, Latency: table.Latency})
	if _, unopened := errors.AsType[*fs.PathError](err); unopened || errors.Is(err, errors.ErrUnsupported) {
		return nil, blame("device", err)
	}
	return port, blame("dahdi.channel", err)
}

func openAiroha(device string, table *config.Airoha) (slic.Port, error) {
	port, err := airoha.Open(device, airoha.Options{Buffer: table.Buffer, Latency: table.Latency})
	return port, blame("device", err)
}

// rest closes a port that has just been opened. The kernel stopped its ringing
// when the adapter died, but may have left it reversed or without feed.
func rest(port slic.Port, err error) error {
	if err != nil {
		return err
	}
	return port.Close()
}
