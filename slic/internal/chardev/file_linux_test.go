package chardev_test

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/nga-t/ngata/slic/internal/chardev"
)

// A named pipe stands in for the device.
func TestTheSystemCalls(t *testing.T) {
	path := filepath.Join(t.TempDir(), "port")
	if err := unix.Mkfifo(path, 0o600); err != nil {
		t.Fatal(err)
	}
	d, err := chardev.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer d.Close()
	p, queued := make([]byte, 8), make([]int32, 1)
	if _, errno := d.Read(p, false); errno != syscall.EAGAIN {
		t.Errorf("an empty device gave %v", errno)
	}
	time.AfterFunc(10*ms, func() { _ = os.WriteFile(path, []byte("late"), 0) })
	if n, errno := d.Read(p, true); string(p[:n]) != "late" {
		t.Errorf("waiting gave %q, %v", p[:n], errno)
	}
	allocations := testing.AllocsPerRun(10, func() {
		_, _ = d.Write(p[:3])
		_ = d.Control(unix.TIOCINQ, queued)
		_, _ = d.Read(p, true)
	})
	if allocations != 0 || queued[0] != 3 {
		t.Errorf("%v allocations, and %d bytes were queued", allocations, queued[0])
	}
}
