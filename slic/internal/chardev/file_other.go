//go:build !linux

package chardev

import "errors"

// Open fails, as the devices are Linux's.
func Open(string) (Device, error) { return nil, errors.New("this driver needs Linux") }
