//go:build linux

// Package pgtest gives a test a throw-away PostgreSQL of its own, on loopback.
package pgtest

import (
	"crypto/rand"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"
)

// Server is a running PostgreSQL. It ends with the test, and with the test's process.
type Server struct {
	// URL has a password that no other text holds.
	URL, Password string

	t                      testing.TB
	programs, folder, port string
	user                   *syscall.Credential
	process                *exec.Cmd
	ended                  chan struct{}
}

// Start makes an empty database and serves it.
func Start(t testing.TB) *Server {
	t.Helper()
	s := &Server{t: t, Password: rand.Text(), programs: findPrograms(t)}
	var err error
	s.folder, err = os.MkdirTemp("", "occkit-postgres-")
	s.check(err)
	t.Cleanup(func() { _ = os.RemoveAll(s.folder) })
	s.check(os.WriteFile(s.path("password"), []byte(s.Password), 0o644))
	// PostgreSQL refuses to run as root.
	if os.Geteuid() == 0 {
		const nobody = 65534
		s.user = &syscall.Credential{Uid: nobody, Gid: nobody}
		s.check(os.Chown(s.folder, nobody, nobody))
		s.check(os.Chown(s.path("password"), nobody, nobody))
	}
	if out, err := s.command(s.programs+"/initdb", "-D", "data", "-U", "tester", "--pwfile=password", "-A", "scram-sha-256", "-E", "UTF8", "--no-locale", "--no-sync").CombinedOutput(); err != nil {
		t.Fatalf("initdb: %v: %s", err, out)
	}
	t.Cleanup(s.Stop)
	// Another process may take the port between our look and the server's start.
	for tries := 0; s.process == nil && tries < 5; tries++ {
		s.port = s.freePort()
		err = s.serve()
	}
	s.check(err)
	s.URL = fmt.Sprintf("postgres://tester:%s@127.0.0.1:%s/postgres?sslmode=disable", s.Password, s.port)
	return s
}

// findPrograms looks where Debian keeps the server, which is not on the PATH.
func findPrograms(t testing.TB) string {
	if found, _ := filepath.Glob("/usr/lib/postgresql/*/bin/initdb"); len(found) > 0 {
		return filepath.Dir(found[len(found)-1])
	}
	path, err := exec.LookPath("initdb")
	if err != nil {
		t.Fatal(`PostgreSQL is not installed: "make test" installs it`)
	}
	return filepath.Dir(path)
}

func (s *Server) path(name string) string { return filepath.Join(s.folder, name) }

func (s *Server) check(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func (s *Server) command(program string, args ...string) *exec.Cmd {
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Env = s.folder, []string{"LC_ALL=C"}
	cmd.SysProcAttr = &syscall.SysProcAttr{Credential: s.user, Pdeathsig: syscall.SIGQUIT}
	return cmd
}

func (s *Server) freePort() string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	s.check(err)
	defer listener.Close()
	return strconv.Itoa(listener.Addr().(*net.TCPAddr).Port)
}

// serve returns when the server's own file says that it is ready.
func (s *Server) serve() error {
	var log strings.Builder
	cmd, ended := s.command(s.programs+"/postgres", "-D", "data", "-h", "127.0.0.1", "-p", s.port, "-k", "", "-F", "-B", "16MB"), make(chan struct{})
	cmd.Stderr = &log
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() {
		_ = cmd.Wait()
		close(ended)
	}()
	for {
		select {
		case <-ended:
			return fmt.Errorf("postgres did not start: %s", log.String())
		case <-time.After(20 * time.Millisecond):
		}
		if state, _ := os.ReadFile(s.path("data/postmaster.pid")); strings.HasPrefix(string(state), fmt.Sprintln(cmd.Process.Pid)) && strings.Contains(string(state), "\nready") {
			s.process, s.ended = cmd, ended
			return nil
		}
	}
}

// Stop ends the server as a crash would: connections break, and the next start must recover.
func (s *Server) Stop() {
	if s.process != nil {
		_ = s.process.Process.Signal(syscall.SIGQUIT)
		<-s.ended
		s.process = nil
	}
}

// Resume serves the same database at the same address.
func (s *Server) Resume() { s.check(s.serve()) }

// Pooled starts PgBouncer before the server, in transaction mode with two connections, and gives its URL.
func (s *Server) Pooled() string {
	s.t.Helper()
	program, err := exec.LookPath("pgbouncer")
	if err != nil {
		program = "/usr/sbin/pgbouncer"
	}
	port := s.freePort()
	s.check(os.WriteFile(s.path("users"), fmt.Appendf(nil, "%q %q\n", "tester", s.Password), 0o644))
	s.check(os.WriteFile(s.path("pool.ini"), fmt.Appendf(nil, "[databases]\npostgres = host=127.0.0.1 port=%s\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"+
		"listen_port = %s\nunix_socket_dir =\nauth_type = scram-sha-256\nauth_file = users\npool_mode = transaction\ndefault_pool_size = 2\n", s.port, port), 0o644))
	cmd := s.command(program, "pool.ini")
	s.check(cmd.Start())
	s.t.Cleanup(func() { _, _ = cmd.Process.Kill(), cmd.Wait() })
	for tries := 0; ; tries++ {
		connection, err := net.Dial("tcp", "127.0.0.1:"+port)
		if err == nil {
			_ = connection.Close()
			return strings.Replace(s.URL, ":"+s.port+"/", ":"+port+"/", 1)
		} else if tries == 1000 {
			s.t.Fatalf("pgbouncer did not start: %v", err)
		}
		time.Sleep(20 * time.Millisecond)
	}
}
