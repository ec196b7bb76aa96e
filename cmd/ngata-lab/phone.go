package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/nga-t/ngata/internal/lab/ear"
	"github.com/nga-t/ngata/internal/lab/ladder"
	"github.com/nga-t/ngata/internal/lab/live"
	"github.com/nga-t/ngata/internal/lab/telephone"
)

const phoneHelp = "space lift or hang up   0-9 * # dial   r recall   p tone or pulse\ns say hello   h hum   , wait a second   q quit"

// A terminalPhone is the phone command: a list of what happens, and on a
// terminal a status line under it.
type terminalPhone struct {
	*telephone.Telephone
	out            io.Writer
	terminal       bool
	ladder         ladder.Ladder
	narrator       live.Narrator
	drawn          int
	told           time.Time // of the last line
	waitsUntil     time.Time
	pulse, humming bool
}

func phone(ctx context.Context, in *os.File, out io.Writer, socket string) error {
	p := &terminalPhone{out: out, terminal: term.IsTerminal(int(in.Fd()))}
	p.Telephone = telephone.New("phone", &p.ladder)
	p.Speak(nil)
	cord, err := p.PlugIn(socket)
	if err != nil {
		return fmt.Errorf("%w\nSOCKET is the device of a line whose driver is \"sim\", and ngata run must be running", err)
	}
	defer cord.Close()
	if p.terminal {
		before, err := term.MakeRaw(int(in.Fd()))
		if err != nil {
			return err
		}
		defer func() { _ = term.Restore(int(in.Fd()), before) }()
		defer p.print("")
	}
	p.print(phoneHelp + "\n\n")

	keys, tick := readKeys(in), time.NewTicker(50*time.Millisecond)
	defer tick.Stop()
	for {
		next := keys
		if !p.terminal && (p.Busy() > 0 || time.Now().Before(p.waitsUntil)) { // a script's keys wait their turn
			next = nil
		}
		select {
		case <-ctx.Done():
			return nil
		case <-cord.Done():
			return errors.New("the adapter closed the line; it has stopped, or another telephone is plugged in")
		case key, more := <-next:
			const ctrlC, ctrlD = 3, 4
			if !more || key == 'q' || key == ctrlC || key == ctrlD {
				p.draw()
				return nil
			}
			p.press(key)
		case <-tick.C:
		}
		p.draw()
	}
}

// readKeys passes over the escape sequences of arrow and function keys, which hold digits.
func readKeys(in io.Reader) <-chan byte {
	const escape = 0x1b
	keys := make(chan byte)
	go func() {
		defer close(keys)
		r, escaped := bufio.NewReader(in), false
		for key, err := r.ReadByte(); err == nil; key, err = r.ReadByte() {
			if !escaped && key != escape {
				keys <- key
				continue
			}
			final := key >= '@' && key != '[' && key != 'O' // ECMA-48 5.4
			escaped = !final && r.Buffered() > 0
		}
	}()
	return keys
}

func (p *terminalPhone) press(key byte) {
	var err error
	switch offHook := p.State().OffHook; {
	case key == ' ' && offHook:
		p.HangUp()
	case key == ' ':
		p.Lift()
	case key == ',':
		p.waitsUntil = time.Now().Add(time.Second)
	case key == 'p':
		p.pulse = !p.pulse
	case key == 'h':
		if p.Speak(nil); !p.humming {
			p.Speak(ear.Hum(p.Name()))
		}
		p.humming = !p.humming
	case !strings.ContainsRune("0123456789*#rs", rune(key)):
	case !offHook:
		err = errors.New("lift the handset first, with the space bar")
	case key == 'r':
		p.Recall(telephone.RecallTime)
	case key == 's':
		p.Say("says "+ear.Hello, ear.Words(ear.Hello))
	case p.pulse:
		err = p.Pulse(string(key), telephone.RotaryDial)
	default:
		err = p.Dial(string(key), telephone.KeyTime, telephone.KeyTime)
	}
	if err != nil {
		p.print(err.Error() + "\n")
	}
}

func (p *terminalPhone) draw() {
	var entries []ladder.Entry
	entries, p.drawn = p.ladder.Since(p.drawn)
	for _, e := range entries {
		text := p.narrator.Tell(e)
		if text == "" {
			continue
		}
		if e.At.After(p.told) { // a sound is dated from its start, which may be before what has been told
			p.told = e.At
		}
		p.print(fmt.Sprintf("%s  %s\n", p.told.Format("15:04:05.00"), text))
	}
	if p.terminal {
		p.print("\x1b[7m " + p.status() + " \x1b[0m")
	}
}

func (p *terminalPhone) status() string {
	s := p.State()
	parts := []string{"on-hook"}
	if s.OffHook {
		parts = []string{"off-hook"}
	}
	add := func(applies bool, text string) {
		if applies {
			parts = append(parts, text)
		}
	}
	add(p.pulse, "pulse")
	add(p.humming, "humming")
	add(s.Lamp, "message")
	if s.Display != nil {
		parts = append(parts, s.Display.String())
	}
	add(s.OffHook && s.Hearing != "", p.narrator.Sound(s.Hearing))
	add(s.Bell, "RING")
	return strings.Join(parts, " | ")
}

// print writes over the status line.
func (p *terminalPhone) print(text string) {
	if p.terminal {
		const noWrap, wrap = "\x1b[?7l", "\x1b[?7h"
		text = "\r\x1b[K" + noWrap + strings.ReplaceAll(text, "\n", "\r\n") + wrap
	}
	fmt.Fprint(p.out, text)
}
