package board

import (
	"strings"

	"github.com/nga-t/ngata/board/internal/config"
	"github.com/nga-t/ngata/board/internal/journal"
)

// Reload reads the configuration file again and applies it. Calls carry on,
// and after an error nothing has changed.
func (a *Adapter) Reload() error {
	_, err := a.reload()
	return err
}

func (a *Adapter) reload() (changed []string, err error) {
	a.changing.Lock()
	defer a.changing.Unlock()
	c, err := a.file.Load()
	if err == nil {
		changed, err = a.apply(c)
	}
	if err != nil {
		for fault := range strings.SplitSeq(err.Error(), "\n") {
			a.journal.Logger().Error("configuration not reloaded", "error", fault)
		}
	}
	return changed, err
}

// set changes one key in the file, and applies the whole of it.
func (a *Adapter) set(key, value string) (changed []string, err error) {
	a.changing.Lock()
	defer a.changing.Unlock()
	err = a.file.Set(key, value, func(c *config.Config) (err error) {
		changed, err = a.apply(c)
		return err
	})
	return changed, err
}

// edit is set for several keys together.
func (a *Adapter) edit(compose func(*config.Draft) error) error {
	a.changing.Lock()
	defer a.changing.Unlock()
	return a.file.Edit(compose, func(c *config.Config) error {
		_, err := a.apply(c)
		return err
	})
}

func (a *Adapter) apply(c *config.Config) (changed []string, err error) {
	makeRunFolder(c)
	if err := a.console.Vet(c); err != nil {
		return nil, err
	}
	if err := a.lines.Apply(c); err != nil {
		return nil, err
	}
	changed = c.Changed(a.config)
	a.adopt(c)
	a.journal.Logger().Info("configuration applied", "changed", strings.Join(changed, " "))
	if len(changed) > 0 {
		a.journal.Notify(0, journal.Notice{Event: "configured", Detail: strings.Join(changed, " ")})
	}
	return changed, nil
}

// adopt configures the parts that cannot refuse.
func (a *Adapter) adopt(c *config.Config) {
	a.config = c
	a.journal.SetLevel(c.Log.Level)
	a.watchdog.configure(c.Box.Watchdog, a.lines.Alive, a.journal.Logger())
	a.console.Configure(c)
	a.hal.Configure(c.Management.HAL)
}
