# Cross-builds the addon into $(OUT). prebuild.sh gives the variables.
sources := $(shell sh scripts/sources.sh windows)
objects := $(sources:%.cc=$(OUT)/%.o)

defines := -DNAPI_VERSION=8 -DNAPI_CPP_EXCEPTIONS -DNODE_ADDON_API_DISABLE_DEPRECATED \
  -DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS -DG_DISABLE_CAST_CHECKS '-DG_LOG_DOMAIN="gobject-host"' \
  -D_WIN32_WINNT=0x0A00 -DWIN32_LEAN_AND_MEAN=
flags := -std=c++17 $(OPTIMIZE) -pipe -Wall -Wextra -Werror -fpch-preprocess $(defines) -Inative \
  -isystem node_modules/node-addon-api -isystem node_modules/node-api-headers/include $(GLIB_CFLAGS)

# The C++ runtime and libffi are linked in, since no DLL of theirs is sure to be there.
$(OUT)/gobject-host.node: $(objects) $(OUT)/late-imports.o
	$(CXX) -shared -static -Wl,--no-insert-timestamp -o $@ $^ $(FFI_LIBS) -ladvapi32

$(OUT)/late-imports.o: $(objects) scripts/windows/late-imports.sh
	bash scripts/windows/late-imports.sh $(objects) | $(CXX) -c -x assembler -o $@ -

# Most of a file's time would go on the same few headers.
headers := algorithm functional map memory mutex optional string unordered_map vector glib-object.h
$(OUT)/core.h: scripts/windows/addon.mk
	printf '#include <%s>\n' $(headers) >$@
$(OUT)/binding.h: scripts/windows/addon.mk
	printf '#include <%s>\n' $(headers) napi.h >$@
$(OUT)/platform.h: scripts/windows/addon.mk
	printf '#include <%s>\n' $(headers) windows.h >$@
$(OUT)/%.h.gch: $(OUT)/%.h
	$(CXX) $(flags) -x c++-header -c -o $@ $<

$(OUT)/native/binding/%.o: native/binding/%.cc $(OUT)/binding.h.gch
	mkdir -p $(@D) && $(CXX) $(flags) -include $(OUT)/binding.h -MMD -MP -c -o $@ $<
$(OUT)/native/platform/%.o: native/platform/%.cc $(OUT)/platform.h.gch
	mkdir -p $(@D) && $(CXX) $(flags) -include $(OUT)/platform.h -MMD -MP -c -o $@ $<
$(OUT)/native/%.o: native/%.cc $(OUT)/core.h.gch
	mkdir -p $(@D) && $(CXX) $(flags) -include $(OUT)/core.h -MMD -MP -c -o $@ $<

.SECONDARY:
-include $(objects:.o=.d)
