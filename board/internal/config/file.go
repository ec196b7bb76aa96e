package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"syscall"
)

// maxFileSize is room for the most lines, each with every key.
const maxFileSize = 1 << 20

// A File is a configuration file.
type File struct {
	Path string
	// Drivers names those that the caller supplies, beyond the built-in ones.
	Drivers []string
	// Overrides stand in for the file's own values, and are never saved.
	Overrides map[string]string
	// Tables makes the tables of further ones, and overrides the built-in.
	Tables map[string]func() Table
}

// Load reads and checks the file. Faults in it come as an [*Error].
func (f File) Load() (*Config, error) {
	data, err := f.read()
	if err != nil {
		return nil, err
	}
	return f.parse(data)
}

func (f File) read() ([]byte, error) {
	file, err := os.Open(f.Path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxFileSize+1))
	if err != nil {
		return nil, fmt.Errorf("cannot read the configuration: %w", err)
	}
	if len(data) > maxFileSize {
		return nil, fmt.Errorf("%s is over %d kB, too large to be a configuration", f.Path, maxFileSize>>10)
	}
	return data, nil
}

func (f File) parse(data []byte) (*Config, error) {
	d, err := f.decode(data)
	if err != nil {
		return nil, err
	}
	if len(d.faults) > 0 {
		return nil, &Error{f.Path, d.faults}
	}
	if len(f.Overrides) == 0 {
		return d.config, nil
	}
	// Only now, so that a fault has the line that it has in the file.
	for _, key := range slices.Sorted(maps.Keys(f.Overrides)) {
		if data, err = f.edit(data, key, f.Overrides[key]); err != nil {
			return nil, err
		}
	}
	f.Overrides = nil
	return f.parse(data)
}

func (f File) decode(data []byte) (*decoder, error) {
	text, err := detectEncoding(data).decode(data)
	if err != nil {
		return nil, &Error{f.Path, []Fault{{Problem: err.Error()}}}
	}
	o := scan(text)
	if o.excess != nil {
		return nil, &Error{f.Path, []Fault{*o.excess}}
	}
	return decode(o, f), nil
}

// Set changes one key, as [File.Edit] does.
func (f File) Set(key, value string, apply func(*Config) error) error {
	return f.Edit(func(d *Draft) error { d.Set(key, value); return nil }, apply)
}

// Edit changes some keys, leaving every other byte of the file as it was. The
// result is checked and written beside the file, then offered to apply, and
// only then takes the file's place. So a bad value, a full disc or a refusal
// by apply changes nothing, and a power cut leaves the old file or the new.
func (f File) Edit(compose func(*Draft) error, apply func(*Config) error) error {
	was, err := f.read()
	if err != nil {
		return err
	}
	data, err := f.revise(was, compose)
	if err != nil {
		return err
	}
	c, err := f.parse(data)
	switch {
	case err != nil:
		return err
	case len(data) > maxFileSize:
		return fmt.Errorf("%s would be over %d kB, too large to be read again", f.Path, maxFileSize>>10)
	case bytes.Equal(data, was): // a router may send every setting at every boot, and flash wears
		return apply(c)
	}
	path, err := filepath.EvalSymlinks(f.Path)
	if err != nil {
		return err
	}
	draft := filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+".new")
	defer os.Remove(draft)
	if err := writeLike(path, draft, data); err != nil {
		return fmt.Errorf("cannot save the configuration, so nothing has changed: %w", err)
	}
	if err := apply(c); err != nil {
		return err
	}
	if err := replace(path, draft); err != nil {
		return fmt.Errorf("the change is in force, but may not outlast a restart: %w", err)
	}
	return nil
}

// writeLike writes a new file with the owner and mode of another.
func writeLike(model, path string, data []byte) error {
	info, err := os.Stat(model)
	if err != nil {
		return err
	}
	_ = os.Remove(path) // one left by a power cut
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o600)
	if err != nil {
		return err
	}
	if owner, ok := info.Sys().(*syscall.Stat_t); ok {
		_ = file.Chown(int(owner.Uid), int(owner.Gid)) // only root may give a file away
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Chmod(info.Mode().Perm()), file.Sync(), file.Close())
}

func replace(path, draft string) error {
	if err := os.Rename(draft, path); err != nil {
		return err
	}
	folder, err := os.Open(filepath.Dir(path))
	if err != nil {
		return err
	}
	defer folder.Close()
	return folder.Sync()
}
