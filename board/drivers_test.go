package board_test

import (
	"context"
	"fmt"
	"os"
	"testing"
	"testing/synctest"

	"github.com/nga-t/ngata/board"
	"github.com/nga-t/ngata/slic"
)

func TestAPortThatWillNotOpenNamesTheSettingToMend(t *testing.T) {
	const (
		module  = "[line.ag1171]\nrm_pin = 1000\nfr_pin = 1001\nshk_pin = 1002\nsound = 'hw:99,0'"
		proslic = "[line.si3210]\nsound = 'hw:99,0'\nline_driver = 'discrete'\nbattery_volts = 75\nconverter_period = 1\nconverter_off_time = 1\n" +
			"power_alarm_q12 = 1\npower_alarm_q34 = 1\npower_alarm_q56 = 1\nthermal_filter_q12 = 1\nthermal_filter_q34 = 1\nthermal_filter_q56 = 1"
	)
	absent := t.TempDir() + "/absent"
	options := board.Options{Log: new(transcript), Drivers: map[string]board.Driver{"acme": func(_ context.Context, device string) (slic.Port, error) {
		_, err := os.Open(device)
		return nil, err
	}}}
	for _, c := range []struct{ driver, device, table, cause, key string }{
		{"sim", absent + "/s", "", "there is no folder .*/absent ", "device"},
		{"acme", absent, "", "no such file", "device"},
		{"ag1171", "/dev/gpiochip99", module, "GPIO", "device"},
		{"si3210", "/dev/spidev99.0", proslic, "sound", "si3210.sound"},
	} {
		synctest.Test(t, func(t *testing.T) {
			h := startWith(t, fmt.Sprintf("console.socket = ''\nsip.domain = 'a.example'\n[[line]]\nuser = 'a'\npassword = 'b'\ndriver = %q\ndevice = %q\n%s",
				c.driver, c.device, c.table), options)
			h.expect(h.run("diagnose"), "cannot be opened: .*"+c.cause+".* Mend line.1."+c.key+",")
			h.expect(h.run("status"), "line."+c.key+": ")
		})
	}
}
