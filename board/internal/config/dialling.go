package config

import (
	"fmt"
	"regexp"
	"sync"
)

var (
	areaCode  = regexp.MustCompile(`^(0[1-9]\d{0,6})?$`)
	diallable = sync.OnceValue(func() *regexp.Regexp { // its counts take much memory
		return regexp.MustCompile(`^(\+\d{1,15}|[\d*#]{0,63})$`)
	})
)

func parseAreaCode(s string) (string, error) {
	if !areaCode.MatchString(closeDigits(s)) {
		return "", fmt.Errorf(`%q is not an area code; write it as it is dialled, with its 0, such as "01632"`, s)
	}
	return closeDigits(s), nil
}

func parseHotlineNumber(s string) (string, error) {
	if !diallable().MatchString(closeDigits(s)) {
		return "", fmt.Errorf(`%q is not a number that can be dialled; use digits, * and #, such as "01632960123"`, s)
	}
	return closeDigits(s), nil
}
