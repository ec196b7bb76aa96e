package board

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/slic"
	"github.com/nga-t/ngata/slic/alsa"
)

func openSound(s config.Sound) (slic.PCM, error) {
	pcm, err := alsa.Open(s.Card, alsa.Options{
		Channel: s.Channel, Channels: s.Channels, Rate: s.Rate, Bits: s.Bits, Buffer: s.Buffer, Latency: s.Latency,
	})
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("there is no sound device %s that both plays and records; /proc/asound/pcm lists them", s.Card)
	}
	return pcm, err
}
