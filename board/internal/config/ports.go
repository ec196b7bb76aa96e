package config

import (
	"errors"
	"slices"
	"strings"
)

// LoadPorts is [File.Load] for a caller that needs only the ports and the control
// socket. If no fault puts those in doubt, it returns them beside the error.
func (f File) LoadPorts() (*Config, error) {
	data, err := f.read()
	if err != nil {
		return nil, err
	}
	c, err := f.parse(data)
	if _, faulty := errors.AsType[*Error](err); !faulty {
		return c, err
	}
	d, _ := f.decode(data)
	if d == nil || len(d.faults) == maxFaults || slices.ContainsFunc(d.faults, d.doubtsPorts) {
		return nil, err
	}
	return d.config, err
}

// doubtsPorts counts a fault outside any known table too, as that may be a misspelt one.
func (d *decoder) doubtsPorts(f Fault) bool {
	table := parent(f.Key)
	known := table != "" && slices.ContainsFunc(d.names, func(name string) bool { return parent(name) == table })
	return !known || slices.ContainsFunc(strings.Split(f.Key, "."), func(word string) bool {
		return word == "console" || word == "driver" || word == "device" || slices.Contains(d.drivers, word)
	})
}
