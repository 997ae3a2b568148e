/** The system calls that SWC offers. This file's name is the module that they are imported from. Each returns an errno. */

export declare function environ_sizes_get(count: usize, bytes: usize): i32;
export declare function environ_get(pointers: usize, buffer: usize): i32;
export declare function fd_prestat_get(fd: i32, prestat: usize): i32;
export declare function fd_prestat_dir_name(fd: i32, name: usize, length: usize): i32;
export declare function fd_read(fd: i32, vectors: usize, count: i32, read: usize): i32;
export declare function fd_readdir(fd: i32, buffer: usize, length: usize, cookie: u64, used: usize): i32;
export declare function fd_write(fd: i32, vectors: usize, count: i32, written: usize): i32;
export declare function fd_close(fd: i32): i32;
export declare function path_open(
  folder: i32,
  lookupFlags: i32,
  path: usize,
  pathLength: usize,
  openFlags: i32,
  rights: u64,
  inheritedRights: u64,
  fdFlags: i32,
  fd: usize,
): i32;
