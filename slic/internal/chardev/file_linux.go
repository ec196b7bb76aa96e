package chardev

import (
	"errors"
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// clockTimeout is how long a device may give no sound before it is dead.
const clockTimeout = time.Second

// Open opens a character device.
func Open(path string) (Device, error) {
	fd, err := unix.Open(path, unix.O_RDWR|unix.O_NONBLOCK|unix.O_NOCTTY|unix.O_CLOEXEC, 0)
	if err != nil {
		return nil, &os.PathError{Op: "open", Path: path, Err: err}
	}
	f := &file{fd: uintptr(fd)}
	f.attempt = f.read
	return f, nil
}

// A file waits in Go's poller. Waiting in the kernel would hold up the other
// goroutines of a single core.
type file struct {
	fd uintptr
	// It joins the poller at its first wait, since DAHDI's descriptor cannot
	// be polled until it has been given a channel.
	polled  *os.File
	poller  syscall.RawConn
	attempt func(uintptr) bool // made once, as a method value allocates

	into  []byte
	count int
	errno syscall.Errno
}

func (f *file) Control(request uint32, argument []int32) syscall.Errno {
	for {
		_, _, errno := unix.Syscall(unix.SYS_IOCTL, f.fd, uintptr(request), uintptr(unsafe.Pointer(unsafe.SliceData(argument))))
		if errno != unix.EINTR {
			return errno
		}
	}
}

func (f *file) transfer(call uintptr, p []byte) (int, syscall.Errno) {
	for {
		switch n, _, errno := unix.Syscall(call, f.fd, uintptr(unsafe.Pointer(&p[0])), uintptr(len(p))); errno {
		case 0:
			return int(n), 0
		case unix.EINTR:
		default:
			return 0, errno
		}
	}
}

func (f *file) Write(p []byte) (int, syscall.Errno) { return f.transfer(unix.SYS_WRITE, p) }

func (f *file) Read(p []byte, wait bool) (int, syscall.Errno) {
	if !wait {
		return f.transfer(unix.SYS_READ, p)
	}
	f.into = p
	switch err := f.await(); {
	case err == nil:
	case !errors.Is(err, os.ErrDeadlineExceeded):
		return 0, unix.EIO
	case !f.read(0): // it may have been this process that stood still
		return 0, unix.ETIMEDOUT
	}
	return f.count, f.errno
}

func (f *file) await() (err error) {
	if f.polled == nil {
		f.polled = os.NewFile(f.fd, "port")
		if f.poller, err = f.polled.SyscallConn(); err != nil {
			return err
		}
	}
	if err := f.polled.SetReadDeadline(time.Now().Add(clockTimeout)); err != nil {
		return err
	}
	return f.poller.Read(f.attempt)
}

func (f *file) read(uintptr) (finished bool) {
	f.count, f.errno = f.transfer(unix.SYS_READ, f.into)
	return f.errno != unix.EAGAIN
}

func (f *file) Close() error {
	if f.polled != nil {
		return f.polled.Close()
	}
	return unix.Close(int(f.fd))
}
