package adapter

import (
	"cmp"
	"slices"

	"github.com/nga-t/ngata/board/internal/config"
)

// adopt makes the lines those of c. A running line is known by its user, or
// failing that by its port, so that moving a table within the file, or
// changing either of the two, keeps the line and its calls.
func (a *Adapter) adopt(c *config.Config, s *sounds) {
	a.panel.configure(c.Box, a.log)
	a.config, a.sounds, a.lastDomain = c, s, cmp.Or(c.SIP.Domain, a.lastDomain)

	unclaimed, lines := a.allLines(), make([]*line, len(c.Lines))
	for _, same := range []func(was, is config.Line) bool{sameUser, samePort} {
		for i, is := range c.Lines {
			at := slices.IndexFunc(unclaimed, func(l *line) bool { return same(l.config, is) })
			if lines[i] == nil && at >= 0 {
				lines[i] = unclaimed[at]
				unclaimed = slices.Delete(unclaimed, at, at+1)
			}
		}
	}
	a.lines, a.retiring = lines, unclaimed
	for _, l := range slices.Clone(a.retiring) {
		l.retireIfFree()
	}
	for i, settings := range c.Lines {
		if lines[i] == nil {
			lines[i] = newLine(a, i+1, settings)
		} else {
			lines[i].configure(i+1, settings)
		}
	}
	for _, l := range lines {
		if l.settle(); !samePort(l.port.config, l.config) {
			l.log.Warn("the change of port waits until the telephone is free")
		}
	}
}

func (a *Adapter) allLines() []*line { return slices.Concat(a.lines, a.retiring) }

func sameUser(was, is config.Line) bool { return was.User == is.User && is.User != "" }

// retireIfFree closes a line that is no longer configured, once its calls
// are over and nobody is dialling one.
func (l *line) retireIfFree() {
	a := l.adapter
	if at := slices.Index(a.retiring, l); at >= 0 && !l.inUse() {
		a.retiring = slices.Delete(a.retiring, at, at+1)
		l.close(func() {})
	}
}
