# Each generated C++ file spends seconds on the same headers, so compile those of a library as one.
# The other libraries cannot be joined: the C files reuse the names of their static variables, and
# introspection_cpp uses a template before it specialises it.
option(BOTOHE_UNITY_BUILD "Compile the messages' C++ type support in one piece" OFF)
if(BOTOHE_UNITY_BUILD)
  foreach(kind c cpp fastrtps_c fastrtps_cpp)
    if(TARGET ${PROJECT_NAME}__rosidl_typesupport_${kind})
      set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${kind}
        PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    endif()
  endforeach()
endif()
