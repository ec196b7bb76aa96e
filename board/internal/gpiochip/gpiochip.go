// Package gpiochip gives the lines of Linux's GPIO character devices as periph's
// pins. It imports nothing of ngata.
//
// It stands in for periph's gpioioctl, which in v3.8.5 closes descriptor 0 when
// two names lead to one chip, as on a Raspberry Pi; leaves a pin's bias on when
// asked to float it; drives an output low before its first level; and has the
// wrong request numbers for MIPS.
package gpiochip

import "errors"

// ErrLine marks an error that another line of the same chip would not give.
var ErrLine = errors.New("line")
